import { MidiError } from "../../src/message/midi_error.ts";
import type { Kernel } from "../os/win32/kernel32.ts";
import { Callback, describeResult, openPort, type WinMm } from "../os/win32/winmm.ts";
import { Header, HEADER_BYTES } from "./header.ts";

// Each SysEx takes a buffer, and a driver that has none drops it without a word. These hold the
// longest SysEx, or 1,024 short ones, before any has to be handed back.
const BUFFERS = 1024;
const BUFFER_BYTES = 4 * 1024;

/** Gets what the driver puts in the buffers. */
export interface SysexSink {
  receive(bytes: Uint8Array): void;
  /** The driver had filled them all, so it may have dropped what came next. */
  ranOutOfBuffers(): void;
}

/** An open input that posts to a thread's queue, and the buffers that it fills with SysEx. */
export class InputDevice {
  readonly #kernel: Kernel;
  readonly #winmm: WinMm;
  readonly #port: Deno.PointerValue;
  readonly #headers = new Map<number, Header>();
  /** Buffers that came back empty, and were not handed to the driver again. */
  #retired = 0;
  /** The buffer that the driver got last. It fills them in order. */
  #newest: Header | undefined;
  /** How many more buffers belong to the shortage that was last reported. */
  #untilNextWarning = 0;

  constructor(kernel: Kernel, winmm: WinMm, index: number, threadId: number) {
    this.#kernel = kernel;
    this.#winmm = winmm;
    this.#port = openPort(winmm, "input", index, Callback.thread, BigInt(threadId));
  }

  start(): void {
    const winmm = this.#winmm;
    let result = 0;
    while (result === 0 && this.#headers.size < BUFFERS) {
      const header = new Header(this.#kernel, BUFFER_BYTES);
      this.#headers.set(Number(Deno.UnsafePointer.value(header.pointer)), header);
      result = winmm.midiInPrepareHeader(this.#port, header.pointer, HEADER_BYTES) ||
        winmm.midiInAddBuffer(this.#port, header.pointer, HEADER_BYTES);
      if (result === 0) this.#newest = header;
    }
    // A driver that takes fewer buffers still works.
    if (result !== 0) this.#retired = BUFFERS - this.#headers.size + 1;
    if (this.#retired < BUFFERS) result = winmm.midiInStart(this.#port);
    if (result === 0) return;
    throw new MidiError("portRefused", `the driver refused (${describeResult(winmm, result)})`);
  }

  /** Starting a started input does nothing, and fails if its device has been unplugged. */
  isAlive(): boolean {
    return this.#winmm.midiInStart(this.#port) === 0;
  }

  /** Passes on the bytes of a buffer that came back, and hands it out again. False if lost. */
  takeBuffer(address: number, sink: SysexSink): boolean {
    const header = this.#headers.get(address);
    if (header === undefined) return true;
    const { recorded } = header;
    // The driver of a device that is gone may return each buffer at once, for ever.
    if (recorded.length === 0) return ++this.#retired < BUFFERS;
    sink.receive(recorded);
    if (this.#winmm.midiInAddBuffer(this.#port, header.pointer, HEADER_BYTES) !== 0) return false;
    // Looked at only now, as the driver could run out until it had this buffer.
    const hasRunOut = this.#newest?.isDone && this.#newest.recorded.length > 0;
    this.#newest = header;
    if (this.#untilNextWarning > 0) {
      this.#untilNextWarning--;
    } else if (hasRunOut) {
      this.#untilNextWarning = BUFFERS - this.#retired - 1;
      sink.ranOutOfBuffers();
    }
    return true;
  }

  close(): void {
    const winmm = this.#winmm;
    winmm.midiInReset(this.#port);
    for (const { pointer } of this.#headers.values()) {
      winmm.midiInUnprepareHeader(this.#port, pointer, HEADER_BYTES);
    }
    // A driver that keeps the port may still write to the buffers.
    if (winmm.midiInClose(this.#port) !== 0) return;
    for (const header of this.#headers.values()) header.free();
  }
}
