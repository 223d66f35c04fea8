import { MidiError } from "../../../src/message/midi_error.ts";
import type { Direction } from "../../../src/port/driver.ts";
import { fromCString, toAddress, toCString } from "../../os/c_types.ts";
import { withCommands } from "../../os/remedy.ts";
import { isPipeWireRunning, keepBytesUnchanged, pipeWireVersion } from "./pipewire.ts";
import type { JACK_SYMBOLS, JackSymbols } from "./symbols.ts";

const NO_START_SERVER = 1;
const MIDI_TYPE = toCString("8 bit raw midi");
/** JACK names directions from the port's side, so the script's inputs are its outputs. */
const PORT_FLAGS: Record<Direction, bigint> = { input: 2n, output: 1n };
const IS_PHYSICAL = 4;
// A synchronous server stands still for 5 s when a client is killed, and then goes on.
const MAX_STILL_TICKS = 60;

async function until(isOver: () => boolean): Promise<void> {
  while (!isOver()) await new Promise((resolve) => setTimeout(resolve, 1));
}

function noServerError(jack: JackSymbols): Error {
  const failure = (text: string, remedy: string): Error => withCommands(new Error(text), [remedy]);
  if (pipeWireVersion(jack) !== undefined) {
    const remedy = "systemctl --user start pipewire";
    return failure(`no JACK server is running (PipeWire is to be it: try "${remedy}")`, remedy);
  }
  if (isPipeWireRunning(jack)) {
    const text = 'no JACK server is running, but PipeWire is (put "pw-jack" before the command; ' +
      "it is in the package pipewire-jack)";
    return failure(text, "pw-jack tactus doctor");
  }
  const remedy = "jackd -d alsa";
  return failure(`no JACK server is running (start one, for example "${remedy}")`, remedy);
}

/** Watches a JACK server through a client that has no ports. */
export class JackServer {
  readonly #library: Deno.DynamicLibrary<typeof JACK_SYMBOLS>;
  readonly #client: Deno.PointerValue;
  /** Written by JACK's own thread. A JavaScript callback there could deadlock with closing. */
  readonly #shutdownFlag = new BigInt64Array(new ArrayBuffer(8));
  /** Whether this server shows its frame count to a client without ports. */
  #countsFrames = false;
  #lastFrame = 0;
  #stillTicks = 0;

  private constructor(library: Deno.DynamicLibrary<typeof JACK_SYMBOLS>, clientName: string) {
    const jack = library.symbols;
    jack.setErrorPrinter(jack.doNothing);
    jack.setInfoPrinter(jack.doNothing);
    if (pipeWireVersion(jack) !== undefined) keepBytesUnchanged(jack);
    this.#library = library;
    this.#client = jack.open(toCString(`${clientName}-watch`), NO_START_SERVER, null);
    if (this.#client === null) {
      const error = noServerError(jack);
      library.close();
      throw error;
    }
    jack.onShutdown(this.#client, jack.setFlag, this.#shutdownFlag);
    jack.activate(this.#client);
  }

  static async open(
    library: Deno.DynamicLibrary<typeof JACK_SYMBOLS>,
    clientName: string,
  ): Promise<JackServer> {
    const server = new JackServer(library, clientName);
    const first = library.symbols.frameTime(server.#client);
    await until(server.#afterPeriods(1, 1000));
    server.#countsFrames = library.symbols.frameTime(server.#client) !== first;
    return server;
  }

  /** One snapshot, in RtMidi's order. RtMidi itself reads out of bounds if the list shrinks. */
  names(direction: Direction): string[] {
    const { ports } = this.#library.symbols;
    return this.#takeNames(ports(this.#client, null, MIDI_TYPE, PORT_FLAGS[direction]));
  }

  failure(isTick: boolean): Error | undefined {
    if (this.#shutdownFlag[0] !== 0n) {
      return new MidiError("backendFailed", "The JACK server has gone");
    }
    if (isTick && this.#countsFrames) {
      const frame = this.#library.symbols.frameTime(this.#client);
      this.#stillTicks = frame === this.#lastFrame ? this.#stillTicks + 1 : 0;
      this.#lastFrame = frame;
    }
    return this.#stillTicks < MAX_STILL_TICKS
      ? undefined
      : new MidiError("backendFailed", "The JACK server has stood still for 15 seconds");
  }

  settle(): Promise<void> {
    return until(this.#afterSettling());
  }

  settleNow(): void {
    const word = new Int32Array(new SharedArrayBuffer(4));
    for (const isOver = this.#afterSettling(); !isOver();) Atomics.wait(word, 0, 0, 1);
  }

  isLinked(ownName: string): boolean {
    const { portByName, connections } = this.#library.symbols;
    const port = portByName(this.#client, toCString(ownName));
    return port !== null && this.#takeNames(connections(this.#client, port)).length > 0;
  }

  /** Whether a port stands for a socket on a device. */
  isPhysical(name: string): boolean {
    const { portByName, portFlags } = this.#library.symbols;
    const port = portByName(this.#client, toCString(name));
    return port !== null && (portFlags(port) & IS_PHYSICAL) !== 0;
  }

  /** The address of the client, if it can read the server's frame count. */
  get frameCounter(): string | undefined {
    return this.#countsFrames ? toAddress(this.#client) : undefined;
  }

  close(): void {
    this.#library.symbols.close(this.#client);
    this.#library.close();
  }

  /** A change takes effect with the next period. */
  #afterSettling(): () => boolean {
    return this.#afterPeriods(2, this.#countsFrames ? 6000 : 100);
  }

  /** Gives a check for whether the periods have passed, or will not. */
  #afterPeriods(count: number, timeout: number): () => boolean {
    const { frameTime, periodFrames } = this.#library.symbols;
    const first = frameTime(this.#client);
    const deadline = performance.now() + timeout;
    return () =>
      this.failure(false) !== undefined || performance.now() > deadline ||
      (frameTime(this.#client) - first >>> 0) >= count * periodFrames(this.#client);
  }

  /** Reads and frees a null-terminated array of C strings. */
  #takeNames(array: Deno.PointerValue): string[] {
    if (array === null) return [];
    const view = new Deno.UnsafePointerView(array);
    const names: string[] = [];
    for (let name; (name = view.getPointer(names.length * 8)) !== null;) {
      names.push(fromCString(name));
    }
    this.#library.symbols.free(array);
    return names;
  }
}
