// Only type-checked, never run.
/// <reference lib="dom" />
import { openLoopback } from "../../mod.ts";
import * as web from "../../src/web/mod.ts";

const own = await web.createMidiAccess(await openLoopback());
const [[ownInput], [ownOutput]] = [own.inputs.values(), own.outputs.values()];

own satisfies MIDIAccess;
own.inputs satisfies MIDIInputMap;
own.outputs satisfies MIDIOutputMap;
ownInput satisfies MIDIInput;
ownOutput satisfies MIDIOutput;
ownOutput satisfies MIDIPort;
ownInput.addEventListener("midimessage", (event) => event satisfies MIDIMessageEvent);
own.addEventListener("statechange", (event) => event satisfies MIDIConnectionEvent);
// @ts-expect-error: were the types `any`, this would pass too.
ownInput satisfies MIDIOutput;

await web.openWebMidi({ access: own });
await web.openWebMidi({ access: await navigator.requestMIDIAccess() });
