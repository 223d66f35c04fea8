import { Worker } from "node:worker_threads";

/**
 * Runs the `main` of the module at `url` on a new thread. A web worker would keep the process alive
 * for ever, and a Node worker cannot be started from a registry's URL, but it can import one.
 */
export function spawn(url: string, workerData: object, onImportFailure = "undefined"): Worker {
  const code = `import(${JSON.stringify(url)}).then((module) => module.main(), ${onImportFailure})`;
  // A small young generation makes collections short, and they stop the thread.
  const resourceLimits = { maxYoungGenerationSizeMb: 3 };
  // Without `env`, Deno copies the environment, and asks for permission to.
  return new Worker(code, { eval: true, env: {}, workerData, resourceLimits });
}

/** Deno would print a worker's uncaught error, even if the script handles it. */
const POST_FAILURE = `async ({ message: failure }) =>
  (await import("node:worker_threads")).parentPort.postMessage({ failure })`;

/** As {@link spawn}. `ready` resolves on the first message, and rejects if the thread fails first. */
export function spawnAndWatch(
  url: string,
  workerData: object,
): { worker: Worker; ready: Promise<void> } {
  const worker = spawn(url, workerData, POST_FAILURE);
  const ready = new Promise<void>((resolve, reject) => {
    worker.once("message", ({ failure }) => failure ? reject(new Error(failure)) : resolve());
    worker.on("error", reject);
    worker.once("exit", () => reject(new Error("it ended at once")));
  });
  return { worker, ready };
}
