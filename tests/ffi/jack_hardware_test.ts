import { assert } from "@std/assert";
import { DIN_BYTES_PER_SECOND } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { toCString } from "../../ffi/os/c_types.ts";
import { JACK_SYMBOLS } from "../../ffi/rtmidi/jack/symbols.ts";
import { jackTest } from "../support/jack.ts";
import { sysexOf } from "../support/traffic.ts";

const [IS_INPUT, IS_PHYSICAL] = [1n, 4n];
const register = {
  name: "jack_port_register",
  parameters: ["pointer", "buffer", "buffer", "u64", "u64"],
  result: "pointer",
};

jackTest("JACK: a physical port gets no more than a 5-pin cable carries", async () => {
  await using midi = await openMidi({ api: "jack" });
  const library = Deno.dlopen(midi.library.path, { ...JACK_SYMBOLS, register });
  const jack = library.symbols;
  const client = jack.open(toCString("interface"), 1, null);
  try {
    const type = toCString("8 bit raw midi");
    jack.register(client, toCString("socket"), type, IS_INPUT | IS_PHYSICAL, 0n);
    jack.activate(client);
    const output = await midi.openOutput("interface:socket", { wait: true });
    const start = midi.clock.now();
    for (let count = 0; count < 5; count++) output.send(sysexOf(DIN_BYTES_PER_SECOND / 5));
    await output.drain();
    assert(midi.clock.now() - start >= 1000);
    await output.close();
  } finally {
    jack.close(client);
    library.close();
  }
});
