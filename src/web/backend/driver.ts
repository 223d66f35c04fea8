import type { Clock } from "../../clock/clock.ts";
import { quote } from "../../message/check.ts";
import { MidiError } from "../../message/midi_error.ts";
import type {
  Driver,
  DriverHost,
  DriverPort,
  InputConnection,
  InputLink,
  OutputConnection,
  PortLink,
} from "../../port/driver.ts";
import { MAX_AHEAD_MS } from "../../port/timed_transmitter.ts";
import type { MIDIMessageEvent, MIDIPort } from "../types.ts";
import type { WebMidiAccess } from "./request_access.ts";

/** Those who have one `MIDIPort` open. */
interface Users {
  readonly links: Set<PortLink>;
  /** A port that the page had opened itself is left open. */
  readonly mustClose: boolean;
}

/** Shared by all drivers, as several systems may be opened on one access. */
const usersOf = new WeakMap<MIDIPort, Users>();

/** The ports of a `MIDIAccess`. */
export class WebMidiDriver implements Driver {
  /** A page that is busy for less than this stays on time. A stop takes up to as long. */
  readonly aheadMs = MAX_AHEAD_MS;
  /** When the browser will have sent all that it was given. */
  lastTime = -Infinity;
  readonly #access: WebMidiAccess;
  readonly #clock: Clock;
  #host: DriverHost | undefined;

  constructor(access: WebMidiAccess, clock: Clock) {
    this.#access = access;
    this.#clock = clock;
  }

  start(host: DriverHost): void {
    this.#host = host;
    this.#access.addEventListener("statechange", this.#onStateChange);
  }

  listPorts(): DriverPort[] {
    const { inputs, outputs } = this.#access;
    return [...inputs.values(), ...outputs.values()]
      // Chromium keeps unplugged ports in its maps.
      .filter(({ state }) => state === "connected")
      .map(({ id, name, type }) => ({ id, name: name || id, direction: type }));
  }

  async openInput(listed: DriverPort, link: InputLink): Promise<InputConnection> {
    const port = await this.#open(this.#access.inputs, listed, link);
    const receive = ({ data, timeStamp }: MIDIMessageEvent): void => {
      const now = this.#clock.now();
      if (data !== null) link.receive(data, timeStamp > 0 && timeStamp < now ? timeStamp : now);
    };
    port.addEventListener("midimessage", receive);
    return {
      close: () => {
        port.removeEventListener("midimessage", receive);
        return this.#close(port, link);
      },
    };
  }

  async openOutput(listed: DriverPort, link: PortLink): Promise<OutputConnection> {
    const port = await this.#open(this.#access.outputs, listed, link);
    const send = (bytes: Uint8Array, time?: number): void => {
      // The event may come after the state has changed.
      if (port.state === "disconnected") return link.lost();
      if (bytes[0] === 0xf0 && !this.#access.sysexEnabled) {
        throw new MidiError(
          "permissionDenied",
          `Cannot send a SysEx to output ${quote(listed.name)}: open Web MIDI with { sysex: true }`,
        );
      }
      port.send(bytes, time);
      this.lastTime = Math.max(this.lastTime, time ?? -Infinity);
    };
    return { write: (bytes) => send(bytes), writeAt: send, close: () => this.#close(port, link) };
  }

  close(): void {
    this.#access.removeEventListener("statechange", this.#onStateChange);
  }

  readonly #onStateChange = (): void => this.#host?.portsChanged();

  async #open<Port extends MIDIPort>(
    ports: { values(): Iterable<Port> },
    { id, name, direction }: DriverPort,
    link: PortLink,
  ): Promise<Port> {
    const start = `Cannot open ${direction} ${quote(name)}`;
    const port = [...ports.values()].find((each) => each.id === id);
    if (port === undefined) throw new MidiError("portLost", `${start} as it is gone`);
    const users = usersOf.get(port) ??
      { links: new Set(), mustClose: port.connection === "closed" };
    usersOf.set(port, users);
    users.links.add(link);
    try {
      await port.open();
    } catch (cause) {
      await this.#close(port, link);
      // The specification has named both for a port that is in use.
      const isBusy = ["InvalidAccessError", "NotAllowedError"].includes((cause as Error)?.name);
      throw isBusy
        ? new MidiError("portBusy", `${start}: close any other program that uses it`, { cause })
        : new MidiError("portRefused", `${start}: ${(cause as Error)?.message}`, { cause });
    }
    if (port.state === "connected") return port;
    await this.#close(port, link);
    throw new MidiError("portLost", `${start} as it is gone`);
  }

  async #close(port: MIDIPort, link: PortLink): Promise<void> {
    const users = usersOf.get(port);
    users?.links.delete(link);
    if (users === undefined || users.links.size > 0) return;
    try {
      if (users.mustClose) await port.close();
    } catch (error) {
      // A browser may refuse to close a port that is unplugged.
      if (port.state === "connected") throw error;
    } finally {
      // Kept until now, so that an opening in between does not take the port for the page's own.
      if (users.links.size === 0) usersOf.delete(port);
    }
  }
}
