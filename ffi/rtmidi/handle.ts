import { MidiError } from "../../src/message/midi_error.ts";
import type { Direction } from "../../src/port/driver.ts";
import { fromCString, toAddress, toCString } from "../os/c_types.ts";
import type { Library } from "./library.ts";

/** What a handle needs to know of its API. */
export interface HandleKind {
  /** RtMidi's number for the API. */
  readonly number: number;
  /** Whether calls that wait for a server may leave the script's thread. */
  readonly opensOffThread: boolean;
  /** Whether a port has one user at a time, so that a refusal most likely means another program. */
  readonly hasExclusivePorts?: boolean;
}

/** Deliveries that RtMidi keeps for one input until the real-time thread takes them. */
export const NATIVE_QUEUE_SIZE = 32_768;

/** One RtMidiIn or RtMidiOut. It is opened once, so its `ok` flag never needs a reset. */
export class Handle {
  readonly direction: Direction;
  readonly #library: Library;
  readonly #kind: HandleKind;
  #pointer: Deno.PointerObject | null;

  private constructor(
    library: Library,
    direction: Direction,
    kind: HandleKind,
    pointer: Deno.PointerValue,
  ) {
    this.#library = library;
    this.direction = direction;
    this.#kind = kind;
    this.#pointer = pointer;
  }

  static async create(
    library: Library,
    kind: HandleKind,
    direction: Direction,
    clientName: string,
    queueSize = NATIVE_QUEUE_SIZE,
  ): Promise<Handle> {
    const isAsync = kind.opensOffThread;
    const { symbols } = library;
    const name = toCString(clientName);
    const pointer = direction === "input"
      ? await (isAsync ? symbols.createInAsync : symbols.createIn)(
        kind.number,
        name,
        queueSize,
      )
      : await (isAsync ? symbols.createOutAsync : symbols.createOut)(kind.number, name);
    const handle = new Handle(library, direction, kind, pointer);
    const failure = handle.#failure();
    if (failure !== undefined) {
      handle.freeNow();
      throw new Error(`RtMidi could not make a client${failure}`);
    }
    // SysEx, clock and active sensing are filtered out unless this comes before opening.
    if (direction === "input") symbols.ignoreTypes(pointer, false, false, false);
    return handle;
  }

  get address(): string {
    return toAddress(this.#pointer);
  }

  /** RtMidi's names for the ports of this direction, by index. A port that just went has none. */
  names(): string[] {
    const { portCount, portName } = this.#library.symbols;
    return Array.from({ length: Math.max(0, portCount(this.#pointer)) }, (_, index) => {
      for (let buffer = new Uint8Array(256);;) {
        const length = portName(this.#pointer, index, buffer, Int32Array.of(buffer.length));
        if (length < buffer.length) {
          return new TextDecoder().decode(buffer.subarray(0, Math.max(0, length)));
        }
        buffer = new Uint8Array(length + 1);
      }
    });
  }

  /** Connects to the port at `index` or, without one, makes a virtual port. */
  async open(index: number | undefined, ownName: string): Promise<void> {
    const { open, openAsync, openVirtual, openVirtualAsync } = this.#library.symbols;
    const name = toCString(ownName);
    if (index !== undefined) {
      await (this.#kind.opensOffThread ? openAsync : open)(this.#pointer, index, name);
    } else await (this.#kind.opensOffThread ? openVirtualAsync : openVirtual)(this.#pointer, name);
    const failure = this.#failure();
    if (failure === undefined) return;
    const code = this.#kind.hasExclusivePorts ? "portBusy" : "portRefused";
    throw new MidiError(
      code,
      `RtMidi refused${failure || " (is another program using the port?)"}`,
    );
  }

  /** Closes the port and keeps the client. */
  async closePort(): Promise<void> {
    if (this.#pointer !== null) await this.#library.symbols.closePortAsync(this.#pointer);
  }

  closePortNow(): void {
    if (this.#pointer !== null) this.#library.symbols.closePort(this.#pointer);
  }

  async free(): Promise<void> {
    if (!this.#kind.opensOffThread) return this.freeNow();
    const { freeInAsync, freeOutAsync } = this.#library.symbols;
    const pointer = this.disown();
    if (pointer !== null) await (this.direction === "input" ? freeInAsync : freeOutAsync)(pointer);
  }

  freeNow(): void {
    const { freeIn, freeOut } = this.#library.symbols;
    const pointer = this.disown();
    if (pointer !== null) (this.direction === "input" ? freeIn : freeOut)(pointer);
  }

  /** Hands the pointer to a caller that frees it. Null if it has been handed over already. */
  disown(): Deno.PointerValue {
    const pointer = this.#pointer;
    this.#pointer = null;
    return pointer;
  }

  /** Sends from the script's thread, which is safe only once the real-time thread is dead. */
  sendNow(bytes: Uint8Array): void {
    if (this.#pointer === null) return;
    this.#library.symbols.sendMessage(this.#pointer, Uint8Array.from(bytes), bytes.length);
  }

  /** Nothing after a success; else RtMidi's reason after a colon, where it can be read. */
  #failure(): string | undefined {
    if (this.#pointer === null) return "";
    const wrapper = new Deno.UnsafePointerView(this.#pointer);
    // Up to 6.0.0 the pointer to the reason dangles.
    if (!this.#library.hasLongWrapper) return wrapper.getBool(16) ? undefined : "";
    return wrapper.getBool(24) ? undefined : `: ${fromCString(wrapper.getPointer(32))}`;
  }
}
