import { assert, assertEquals } from "@std/assert";
import { startScript } from "../support/process.ts";

const from = (path: string) => JSON.stringify(new URL(`../../${path}`, import.meta.url));

// What reaches the old generation waits for a full collection, which holds up what is due.
Deno.test("steady traffic leaves nothing in the real-time thread's old generation", async () => {
  await using script = startScript(
    `import { getHeapSpaceStatistics } from "node:v8";
    import { allocateBuffers, Command, Shared, Word } from ${from("ffi/realtime/shared/layout.ts")};
    import { WorkerInputs } from ${from("ffi/realtime/worker/inputs.ts")};
    import { QueueReader } from ${from("ffi/rtmidi/queue_reader.ts")};
    import { RtMidiWriter } from ${from("ffi/rtmidi/writer.ts")};
    import { WorkerOutputs } from ${from("ffi/realtime/worker/outputs.ts")};
    import { NO_DURATION, WAITING } from ${from("src/schedule/job.ts")};
    let [now, serial, sent, waiting] = [0, 0, 0, 0];
    const noticeTypes = new Set();
    const shared = new Shared(allocateBuffers());
    const clock = { now: () => now, setTimer: () => () => {} };
    const rtmidi = {
      sendMessage: () => (sent++, waiting++, 0),
      getMessage: (_handle, _bytes, size) => (size[0] = waiting > 0 ? (waiting--, 3) : 0, 0),
    };
    const post = (notice) => noticeTypes.add(typeof notice);
    const backend = {
      openReader: (_token, sink) => new QueueReader(rtmidi, null, sink, clock),
      openWriter: (_token, reporter) => new RtMidiWriter(rtmidi, null, reporter),
    };
    const inputs = new WorkerInputs(shared, backend, post);
    const outputs = new WorkerOutputs(shared, backend, clock, post);
    inputs.attach(1, null);
    outputs.add(0);
    outputs.attach(0, null, {});
    function send(packed, duration = NO_DURATION) {
      const word = ++serial % 4096;
      shared.slots[word] = serial << 2 | WAITING;
      const time = now + 20;
      outputs.accept({ kind: Command.sendTimed, port: 0, word, packed, time, duration }, now);
    }
    function play(rounds) {
      for (const end = now + rounds; now < end; now++) {
        send(0x400090 | now % 128 << 8, 5);
        // A plain note that starts again in the instant of its end.
        send(0x403c91);
        send(0x003c91);
        send(0x403c91);
        outputs.timers.runDue();
        inputs.read(now, true);
        while (shared.arrivals.read());
        shared.control[Word.inputSignalled] = 0;
      }
    }
    const oldBytes = () =>
      getHeapSpaceStatistics().find((space) => space.space_name === "old_space").space_used_size;
    play(20_000);
    // As after a quiet spell, all that lives is now old.
    gc();
    gc();
    const [bytesBefore, sentBefore] = [oldBytes(), sent];
    play(40_000);
    const bytes = oldBytes() - bytesBefore;
    console.log(JSON.stringify({ bytes, sent: sent - sentBefore, noticeTypes: [...noticeTypes] }));`,
    ["-A", "--v8-flags=--expose-gc,--initial-old-space-size=512,--max-semi-space-size=1"],
  );
  assert((await script.ended()).success, script.stderr);
  const { bytes, sent, noticeTypes } = JSON.parse(script.stdout);
  assertEquals(sent, 200_000);
  // This leaves room for compiled code. A busy Map leaves 30 bytes a message and more.
  assert(Math.abs(bytes) < 5 * sent, script.stdout);
  // Deno leaves an old string behind for each object that is posted.
  assertEquals(noticeTypes, ["string"]);
});
