import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { openRtMidi } from "@tactus/midi/ffi";
import { candidates, installAdvice } from "../../ffi/rtmidi/library.ts";
import { ArrivalTimes } from "../../ffi/rtmidi/arrival_time.ts";
import { Ring } from "../../ffi/realtime/shared/ring.ts";
import { SlotTable } from "../../ffi/realtime/worker/slot_table.ts";
import { startScript } from "../support/process.ts";
import { holds } from "../support/property.ts";

Deno.test("RtMidi is looked for where each system keeps it", () => {
  for (const prefix of ["/opt/homebrew", "/usr/local"]) {
    assert(candidates("darwin").includes(`${prefix}/lib/librtmidi.7.dylib`));
  }
  assert(candidates("windows").includes("librtmidi-7.dll"));
  assertEquals(candidates("linux").slice(0, 2), ["librtmidi.so.7", "librtmidi.so.6"]);
});

Deno.test("a missing RtMidi gives the install command of the system", async () => {
  await using script = startScript(
    `Deno.dlopen = () => { throw new Error("no such file"); };
    await openRtMidi().catch((error) => console.log(error.message));`,
    ["--allow-ffi", "--allow-read"],
  );
  await script.ended();
  assertStringIncludes(script.stdout, `Cannot find RtMidi: ${installAdvice(Deno.build.os)}`);
  assertStringIncludes(installAdvice("darwin"), "brew install rtmidi");
  assertStringIncludes(installAdvice("linux"), "apt install librtmidi");
});

Deno.test("a wrong library or option is an error that names it", async () => {
  for (const library of [import.meta.filename, "/no/such/file.so"]) {
    await assertRejects(() => openRtMidi({ library }), Error, "Cannot load RtMidi from");
  }
  await assertRejects(() => openRtMidi("jack"), TypeError, "options must be an object");
  await assertRejects(() => openRtMidi({ api: "oss" }), RangeError, "alsa, coremidi, jack, winmm");
  await assertRejects(() => openRtMidi({ clientName: "a:b" }), RangeError, "clientName");
});

Deno.test("arrival times do not drift in ten hours of deltas that are 500 ppm off", () => {
  for (const rate of [0.9995, 1.0005]) {
    const times = new ArrivalTimes(0);
    let [worst, last] = [0, 0];
    for (let arrival = 100.3; arrival < 36_000_000; arrival += 100) {
      times.sawEmpty(Math.floor(arrival));
      const time = times.next(0.1 * rate, Math.ceil(arrival));
      assert(time >= last && time >= arrival);
      [worst, last] = [Math.max(worst, Math.abs(time - arrival)), time];
    }
    assert(worst < 1, `${worst} ms`);
  }
});

Deno.test("arrival times keep their spacing when they are read late", () => {
  const times = new ArrivalTimes(0);
  assertEquals(times.next(0, 10), 10);
  assertEquals([0.25, 0.25].map((delta) => Math.floor(times.next(delta, 1000))), [260, 510]);
});

Deno.test("a ring gives back what it took, across its end, and refuses when full", () => {
  const anyStep = fc.option(fc.uint8Array({ maxLength: 150, size: "max" }), { freq: 2 });
  holds(fc.property(fc.array(anyStep, { maxLength: 100, size: "max" }), (steps) => {
    const ring = new Ring(Ring.allocate(256));
    const held = [];
    const size = (payload) => 32 + Math.ceil(payload.length / 32) * 32;
    for (const [index, payload] of steps.entries()) {
      if (payload === null) {
        const record = ring.read();
        assertEquals(record && [record.word, record.payload ?? new Uint8Array()], held.shift());
        continue;
      }
      const fits = held.reduce((sum, [, each]) => sum + size(each), size(payload)) <= 256;
      assertEquals(ring.write(1, 2, index, 4, 5, 6, payload), fits);
      if (fits) held.push([index, payload]);
    }
  }));
});

Deno.test("a slot table agrees with a Map as its pages come and go", () => {
  const slots = [0, 1, 1023, 1024, 1025, 2048, 4095];
  holds(fc.property(fc.array(fc.tuple(fc.constantFrom(...slots), fc.boolean())), (steps) => {
    const [table, model] = [new SlotTable(4096), new Map()];
    for (const [index, [slot, isAdded]] of steps.entries()) {
      table.delete(slot);
      model.delete(slot);
      if (isAdded) {
        table.add(slot, index);
        model.set(slot, index);
      }
      assertEquals(slots.map((slot) => table.get(slot)), slots.map((slot) => model.get(slot)));
      assertEquals(table.size, model.size);
    }
  }));
});
