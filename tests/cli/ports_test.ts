import { assertEquals, assertMatch } from "@std/assert";
import { jackTest } from "../support/jack.ts";
import { jsonLines, launchOnJack, onJack, result, rig } from "./support.ts";

jackTest("ports lists inputs and outputs, with nothing that a terminal obeys", async () => {
  assertEquals(await onJack(["ports"]), {
    code: 0,
    stdout: "",
    stderr: 'There are no ports on jack: try "tactus doctor"\n',
  });
  await using devices = await rig();
  await devices.keyboard("keys\x1b[2J");
  await devices.synth();
  assertMatch(
    (await onJack(["ports"])).stdout,
    /^input {3}rig:keys\\u001b\[2J\noutput {2}rig.*:synth\n$/,
  );
  assertEquals(jsonLines((await onJack(["ports", "--json"])).stdout)[0], {
    event: "port",
    direction: "input",
    name: "rig:keys\x1b[2J",
  });
});

jackTest("ports --watch shows ports as they come and go, until Ctrl-C", async () => {
  await using devices = await rig();
  await using text = launchOnJack(["ports", "--watch"]);
  await using json = launchOnJack(["ports", "--watch", "--json"]);
  const bothSay = (one, other = one) => Promise.all([text.says(one), json.says(other)]);
  await bothSay("Watching");
  const keys = await devices.keyboard();
  await bothSay("rig:keys");
  await keys.close();
  await bothSay("- input", "portRemoved");
  text.kill("SIGINT");
  const { code, stdout } = await result(text);
  assertEquals([code, stdout], [0, "+ input   rig:keys\n- input   rig:keys\n"]);
  assertEquals(jsonLines(json.stdout), [
    { event: "portAdded", direction: "input", name: "rig:keys" },
    { event: "portRemoved", direction: "input", name: "rig:keys" },
  ]);
});
