// What the timing rows share: a JACK server, the spy in front of RtMidi, and a busy script.
import { openRtMidi } from "@tactus/midi/ffi";
import { toCString } from "../ffi/os/c_types.ts";
import { RTMIDI_SYMBOLS, type RtMidiSymbols } from "../ffi/rtmidi/symbols.ts";
import { startJack } from "../tests/support/jack.ts";
import { compile } from "./compare.ts";

const SPY_SYMBOLS = {
  spy_now: { parameters: [], result: "f64" },
  spy_count: { parameters: [], result: "i32" },
  spy_sent_at: { parameters: ["i32"], result: "f64" },
  spy_status: { parameters: ["i32"], result: "i32" },
  spy_reset: { parameters: [], result: "void" },
  spy_native_loop: { parameters: ["f64", "f64", "i32"], result: "void", nonblocking: true },
} as const;
export const JACK_API = 3;

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Frees a plain handle. RtMidi frees what its JACK callback reads, so the port closes well before. */
export async function freePlain(
  rtmidi: RtMidiSymbols,
  free: "freeIn" | "freeOut",
  handle: Deno.PointerValue,
): Promise<void> {
  await rtmidi.closePortAsync(handle);
  await sleep(200);
  rtmidi[free](handle);
}

/** Runs `work` while the script is busy for 30 ms in every 100. */
export async function whileBusy<Result>(work: () => Promise<Result>): Promise<Result> {
  const timer = setInterval(() => {
    for (const end = performance.now() + 30; performance.now() < end;);
  }, 100);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

export async function openRig() {
  const library = compile("send_spy", "-Wl,--no-as-needed", "-lrtmidi");
  const jack = await startJack();
  const midi = await openRtMidi({ api: "jack", library });
  const { symbols: spy } = Deno.dlopen(library, SPY_SYMBOLS);
  const { symbols: rtmidi } = Deno.dlopen(library, RTMIDI_SYMBOLS);
  const plain = rtmidi.createOut(JACK_API, toCString("plain"));
  rtmidi.openVirtual(plain, toCString("out"));

  // The spy's clock less ours, from the tightest of many readings.
  const [{ offset }] = Array.from({ length: 20_000 }, () => {
    const [before, theirs, after] = [performance.now(), spy.spy_now(), performance.now()];
    return { width: after - before, offset: theirs - (before + after) / 2 };
  }).sort((a, b) => a.width - b.width);

  return {
    midi,
    output: await midi.createOutput("out"),
    /** Sends as a plain binding does: a call on the script's thread. */
    sendPlain(bytes: ArrayLike<number>): void {
      rtmidi.sendMessage(plain, Uint8Array.from(bytes), bytes.length);
    },
    nativeLoop(start: number, step: number, steps: number): Promise<void> {
      return spy.spy_native_loop(start + offset, step, steps);
    },
    count: spy.spy_count,
    reset: spy.spy_reset,
    /** When RtMidi was called since the last reset, on `performance.now()`. */
    sendTimes(status?: number): number[] {
      return Array.from({ length: spy.spy_count() }, (_, index) => index)
        .filter((index) => status === undefined || spy.spy_status(index) === status)
        .map((index) => spy.spy_sent_at(index) - offset);
    },
    async [Symbol.asyncDispose](): Promise<void> {
      await freePlain(rtmidi, "freeOut", plain);
      await midi.close();
      await jack[Symbol.asyncDispose]();
    },
  };
}

export type Rig = Awaited<ReturnType<typeof openRig>>;
