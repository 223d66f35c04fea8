import { MidiError } from "../../../src/message/midi_error.ts";
import { addressOf } from "../c_types.ts";
import { PortThread } from "./host.ts";
import {
  DEVICE_GONE,
  FINISHED,
  memoryBytes,
  type OutputLayout,
  POSTED,
  ringBell,
  ringBytesFor,
  viewControl,
  viewSeat,
  Word,
} from "./output_memory.ts";
import type { SenderSettings } from "./output_sender.ts";
import { post, type WriterToken } from "./output_writer.ts";

interface OutputShape {
  /** How many writers the port can have at once. */
  readonly seats: number;
  /** Whether the driver cannot take a SysEx in pieces. */
  readonly isSysexWhole: boolean;
}

let sharedBell: Int32Array | undefined;

/** What writers wake the senders with. A real-time thread gets it in its settings. */
export function senderBell(): Int32Array {
  return sharedBell ??= new Int32Array(new SharedArrayBuffer(4));
}

const wakeSenders = (): void => ringBell(senderBell());

/** The script's side of an output's own thread. Keep it for as long as a writer may use it. */
export class OutputThread<Opened> {
  readonly #thread: PortThread<Opened>;
  readonly #layout: OutputLayout;
  readonly #control: Int32Array;
  /** Views by address do not keep it alive. */
  readonly #memory: SharedArrayBuffer;
  readonly #taken = new Set<number>();

  /** The module at `url` gets `settings` and the {@link SenderSettings} in one object. */
  constructor(url: string, settings: object, { seats, isSysexWhole }: OutputShape) {
    const ringBytes = ringBytesFor(isSysexWhole);
    this.#memory = new SharedArrayBuffer(memoryBytes(seats, ringBytes));
    const layout = this.#layout = { address: addressOf(this.#memory), seats, ringBytes };
    this.#control = viewControl(layout);
    const sender: SenderSettings = { layout, memory: this.#memory, bell: senderBell() };
    this.#thread = new PortThread(url, { ...settings, ...sender });
  }

  get isLost(): boolean {
    return Atomics.load(this.#control, Word.failure) !== 0 || this.#thread.hasEnded;
  }

  opened(): Promise<Opened> {
    return this.#thread.opened();
  }

  takeSeat(): WriterToken {
    const layout = this.#layout;
    let seat = 0;
    while (this.#taken.has(seat)) seat++;
    if (seat >= layout.seats) {
      throw new MidiError("limitExceeded", `it is open ${seat} times already, which is the limit`);
    }
    this.#taken.add(seat);
    return { layout, seat };
  }

  /** Ends the SysEx that a writer whose thread died may have left open. */
  leaveSeat({ seat }: WriterToken): void {
    this.#taken.delete(seat);
    post(viewSeat(this.#layout, seat), senderBell(), "cut");
  }

  /** Sends a short message in the place of a writer whose thread has died. */
  sendNow({ seat }: WriterToken, bytes: Uint8Array): void {
    const packed = bytes[0] | bytes[1] << 8 | bytes[2] << 16;
    post(viewSeat(this.#layout, seat), senderBell(), packed);
  }

  /** Ends the sending, as the device has gone. */
  giveUp(): void {
    Atomics.compareExchange(this.#control, Word.failure, 0, DEVICE_GONE);
    wakeSenders();
  }

  /** False if the thread hangs in the driver. */
  stop(): Promise<boolean> {
    return this.#thread.stop(wakeSenders);
  }

  /** As `stop`, but blocking, for a process that is ending. */
  stopNow(): void {
    this.#thread.stopNow(wakeSenders);
  }

  /** A SysEx that the driver took whole cannot be cut short. Blocks if note ends wait behind it. */
  waitForNoteEnds(): void {
    const deadline = performance.now() + Atomics.load(this.#control, Word.patienceMs);
    const nap = new Int32Array(new SharedArrayBuffer(4));
    for (const seat of this.#taken) {
      const { ring, counts } = viewSeat(this.#layout, seat);
      if (ring.isEmpty) continue;
      while (Atomics.load(counts, POSTED) !== Atomics.load(counts, FINISHED)) {
        if (this.isLost || performance.now() > deadline) break;
        Atomics.wait(nap, 0, 0, 1);
      }
    }
  }
}
