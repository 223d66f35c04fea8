import { DIN_BYTES_PER_SECOND } from "../../../src/port/ports.ts";
import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

function open(path: string, context: ThreadContext): ThreadBackend<string, string> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  return {
    openWriter(handle, reporter) {
      const writer = new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter);
      return {
        hasRoom: (bytes) => writer.hasRoom(bytes),
        isDelivered: () => writer.isDelivered(),
        write(wire) {
          if (typeof wire === "number") return writer.write(wire);
          // RtMidi returns only when a SysEx has left.
          const cableMs = wire.length * 1000 / DIN_BYTES_PER_SECOND;
          context.allowBlocking(cableMs, () => writer.write(wire));
        },
      };
    },
    openReader: (handle, sink) =>
      new QueueReader(rtmidi.symbols, fromAddress(handle), sink, context.clock),
    close: () => rtmidi.close(),
  };
}
