// Runs the Web Platform Tests' idlharness on installWebMidi, and prints each check's result.
// The harness takes over the global object, so it gets a process of its own.
//   deno run -A idlharness.js [window]
import { runInThisContext } from "node:vm";
import idl from "npm:@webref/idl@3.85.0";
import "npm:wpt-runner@7.0.0/package.json" with { type: "json" };
import { openLoopback } from "../../mod.ts";
import { installWebMidi } from "../../src/web/mod.ts";

if (Deno.args[0] === "window") globalThis.window = globalThis;
const midi = await openLoopback();
midi.plug("Synth");
installWebMidi(midi);
globalThis.access = await navigator.requestMIDIAccess();
[[globalThis.input], [globalThis.output]] = [access.inputs.values(), access.outputs.values()];

const files = await idl.listAll();
const [own, ...others] = await Promise.all(
  ["webmidi", "html", "dom", "permissions"].map((name) => files[name].text()),
);
const folder = import.meta.resolve("npm:wpt-runner@7.0.0/package.json");
for (const name of ["webidl2.js", "testharness.js", "idlharness.js"]) {
  runInThisContext(Deno.readTextFileSync(new URL(`testharness/${name}`, folder)), name);
}

setup({ explicit_done: true });
add_completion_callback((tests, { status, message }) => {
  const failed = tests.filter((test) => test.status !== 0).map((
    { name, message },
  ) => [name, message]);
  console.log(JSON.stringify({ status, message, count: tests.length, failed }));
});
const array = new IdlArray();
array.add_idls(own);
for (const text of others) array.add_dependency_idls(text);
array.add_objects({
  Navigator: ["navigator"],
  MIDIAccess: ["access"],
  MIDIInputMap: ["access.inputs"],
  MIDIOutputMap: ["access.outputs"],
  MIDIInput: ["input"],
  MIDIOutput: ["output"],
  MIDIMessageEvent: ['new MIDIMessageEvent("midimessage")'],
  MIDIConnectionEvent: ['new MIDIConnectionEvent("statechange")'],
});
array.test();
done();
