import { startsNote } from "../../../src/schedule/keys.ts";
import { OutputQueue } from "../../../src/schedule/output_queue.ts";
import type { TimerQueue } from "../../../src/schedule/timer_queue.ts";
import type { Writer } from "../shared/backend.ts";
import type { OutputSettings } from "../shared/layout.ts";

/** An output's queue on the real-time thread, and the backend's writer behind it. */
export class WorkerOutput extends OutputQueue {
  readonly id: number;
  /** While set, no note starts, unless the device's notes are lamps. */
  isMuted = false;
  #writer: Writer | undefined;

  constructor(id: number, timers: TimerQueue) {
    super(timers);
    this.id = id;
  }

  /** Whether something that was due has not been handed over in full. */
  get isSending(): boolean {
    return this.isBehind || this.isSendingSysex;
  }

  get isSendingSysex(): boolean {
    return this.#writer?.isSendingSysex?.() ?? false;
  }

  /** Whether nothing that was due is still on its way, here or in the backend. */
  get isDelivered(): boolean {
    return !this.isBehind && (this.#writer?.isDelivered() ?? true);
  }

  attach(writer: Writer, settings: OutputSettings): void {
    this.#writer = writer;
    this.connect({
      ...settings,
      hasRoom: (bytes) => writer.hasRoom(bytes),
      write: (wire) => {
        const isSilenced = this.isMuted && settings.endNotes !== false && startsNote(wire);
        if (!isSilenced) writer.write(wire);
      },
    });
  }

  override clear(isPanic?: boolean): void {
    this.#writer?.abortSysex?.();
    super.clear(isPanic);
  }

  override release(): void {
    this.#writer?.abortSysex?.();
    super.release();
  }

  override disconnect(): void {
    super.disconnect();
    this.closeWriter();
  }

  closeWriter(): void {
    this.#writer?.close?.();
    this.#writer = undefined;
  }
}
