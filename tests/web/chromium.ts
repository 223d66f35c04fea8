// Drives a headless Chromium through its DevTools protocol.
import { rmSync } from "node:fs";
import { ROOT, start, until } from "../support/process.ts";

export const CHROMIUM_FLAGS = [
  ...["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
  ...["--disable-background-networking", "--disable-component-update"],
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  // Chromium does not start as root with its sandbox.
  ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
];

/** Starts the example page's server on a free port. It also serves the library. */
export async function startSite() {
  const { tasks } = JSON.parse(Deno.readTextFileSync(`${ROOT}/deno.json`));
  const server = start(Deno.execPath(), [...tasks.web.split(" ").slice(1), "0"], { cwd: ROOT });
  await server.says("in a browser");
  const [url] = /http:\S+/.exec(server.stdout);
  // A browser shows a style sheet as a page with no script.
  return Object.assign(server, { url, plainPage: `${url}examples/web/style.css` });
}

export async function startChromium() {
  const home = Deno.makeTempDirSync({ prefix: "tactus-chromium-" });
  const flags = [`--user-data-dir=${home}`, "--remote-debugging-port=0", "about:blank"];
  const env = { HOME: home, TMPDIR: home };
  const browser = start("chromium", [...CHROMIUM_FLAGS, ...flags], { env });
  await browser.says("/devtools/browser/");
  const socket = new WebSocket(/ws:\S+/.exec(browser.stderr)[0]);
  const closed = new Promise((resolve) => socket.onclose = resolve);
  await new Promise((resolve) => socket.onopen = resolve);

  const [calls, uncaught] = [[], []];
  socket.onmessage = ({ data }) => {
    const { id, result, error, method, params } = JSON.parse(data);
    if (method === "Runtime.exceptionThrown") uncaught.push(describe(params.exceptionDetails));
    if (error) calls[id].reject(new Error(error.message));
    else calls[id]?.resolve(result);
  };
  function call(method, params = {}, sessionId = undefined) {
    const id = calls.push(Promise.withResolvers()) - 1;
    socket.send(JSON.stringify({ id, method, params, sessionId }));
    return calls[id].promise;
  }

  /** Opens a tab, in front of the others. `before` runs ahead of the page's own scripts. */
  async function open(url, before = "") {
    const { targetId } = await call("Target.createTarget", { url: "about:blank" });
    const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
    const tab = {
      call: (method, params) => call(method, params, sessionId),
      /** Runs a function in the page, and gives its result. */
      async run(fn, ...args) {
        const expression = `(${fn})(...${JSON.stringify(args)})`;
        const options = { expression, awaitPromise: true, returnByValue: true };
        const { result, exceptionDetails } = await tab.call("Runtime.evaluate", options);
        if (exceptionDetails) throw new Error(describe(exceptionDetails));
        return result.value;
      },
      until: (fn, ...args) => until(() => tab.run(fn, ...args), () => `${fn} ${uncaught}`),
      close: () => call("Target.closeTarget", { targetId }),
    };
    await Promise.all([tab.call("Page.enable"), tab.call("Runtime.enable")]);
    await tab.call("Page.addScriptToEvaluateOnNewDocument", { source: before });
    await tab.call("Page.navigate", { url });
    await tab.until(() => document.readyState === "complete");
    return tab;
  }

  return {
    call,
    open,
    uncaught,
    async [Symbol.asyncDispose]() {
      socket.close();
      await closed;
      await browser[Symbol.asyncDispose]();
      rmSync(home, { recursive: true, maxRetries: 5 });
    },
  };
}

function describe({ exception, text }) {
  return exception?.description ?? text;
}
