import type { Clock } from "../clock/clock.ts";
import { quote } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import { Deliveries } from "./deliveries.ts";
import type {
  Direction,
  Driver,
  DriverHost,
  DriverPort,
  InputConnection,
  InputLink,
  OutputConnection,
  PortLink,
} from "../port/driver.ts";
import { listNames } from "../port/port_name.ts";

/** What is written to a cable reaches all who listen to it. */
interface Cable {
  readonly name: string;
  /** How it is listed: a virtual input is an output to everybody else. */
  readonly directions: readonly Direction[];
  /** The input that made it, which hears it whether or not it is plugged. */
  readonly owner?: InputLink;
  readonly listeners: Set<InputLink>;
  readonly writers: Set<PortLink>;
  /** New each time it is plugged; unset while it is not. */
  id: string | undefined;
}

/** Ports in memory. As with hardware, a message arrives after the call that sent it has returned. */
export class LoopbackDriver implements Driver {
  readonly #cables = new Set<Cable>();
  readonly #deliveries: Deliveries;
  #host: DriverHost | undefined;
  #lastId = 0;

  constructor(clock: Clock) {
    this.#deliveries = new Deliveries(clock);
  }

  start(host: DriverHost): void {
    this.#host = host;
  }

  listPorts(): DriverPort[] {
    return [...this.#cables].flatMap(({ name, id, directions }) =>
      id === undefined ? [] : directions.map((direction) => ({ name, id, direction }))
    );
  }

  openInput(port: DriverPort, link: InputLink): InputConnection {
    const { listeners } = this.#cableOf(port);
    listeners.add(link);
    return { flush: () => this.#deliveries.deliver(), close: () => void listeners.delete(link) };
  }

  openOutput(port: DriverPort, link: PortLink): OutputConnection {
    const cable = this.#cableOf(port);
    cable.writers.add(link);
    return this.#writer(cable, () => cable.writers.delete(link));
  }

  createInput(name: string, link: InputLink): InputConnection {
    const cable = this.#add(name, ["output"], link);
    return { flush: () => this.#deliveries.deliver(), close: () => this.#remove(cable) };
  }

  createOutput(name: string): OutputConnection {
    const cable = this.#add(name, ["input"]);
    return this.#writer(cable, () => this.#remove(cable));
  }

  close(): void {
    this.#deliveries.deliver();
  }

  plug(name: string): void {
    const unplugged = [...this.#cables].find((each) => each.name === name && !each.id);
    this.#connect(unplugged ?? this.#add(name, ["input", "output"]));
  }

  unplug(name: string): void {
    this.#disconnect(this.#plugged("unplug", name));
  }

  inject(name: string, bytes: Uint8Array): void {
    this.#carry(this.#plugged("inject into", name), bytes);
  }

  #plugged(verb: string, name: string): Cable {
    const plugged = [...this.#cables].filter(({ id }) => id !== undefined);
    const cable = plugged.find((each) => each.name === name);
    if (cable !== undefined) return cable;
    throw new MidiError(
      "portNotFound",
      `Cannot ${verb} ${quote(name)}: no such port (plugged: ${listNames(plugged)})`,
    );
  }

  #cableOf({ id, name }: DriverPort): Cable {
    const cable = [...this.#cables].find((each) => each.id === id);
    if (cable === undefined) {
      throw new MidiError("portLost", `Cannot open ${quote(name)} as it is gone`);
    }
    return cable;
  }

  #add(name: string, directions: Direction[], owner?: InputLink): Cable {
    const cable: Cable = {
      name,
      directions,
      owner,
      listeners: new Set(),
      writers: new Set(),
      id: undefined,
    };
    this.#cables.add(cable);
    this.#connect(cable);
    return cable;
  }

  #remove(cable: Cable): void {
    this.#cables.delete(cable);
    this.#disconnect(cable);
  }

  #connect(cable: Cable): void {
    cable.id ??= String(++this.#lastId);
    this.#host?.portsChanged();
  }

  #disconnect(cable: Cable): void {
    // What was sent before still arrives.
    this.#deliveries.deliver();
    cable.id = undefined;
    const links = [...cable.listeners, ...cable.writers];
    cable.listeners.clear();
    cable.writers.clear();
    for (const link of links) link.lost();
    this.#host?.portsChanged();
  }

  #writer(cable: Cable, close: () => void): OutputConnection {
    // A SysEx is paced in pieces but carried whole, so that another writer cannot break into it.
    const pieces: Uint8Array[] = [];
    const carryPieces = (): void => {
      for (const piece of pieces.splice(0)) this.#carry(cable, piece);
    };
    return {
      sysexPieceBytes: 32,
      write: (bytes) => {
        if (bytes[0] >= 0xf8) return this.#carry(cable, bytes);
        if (bytes[0] >= 0x80 && bytes[0] !== 0xf7) carryPieces();
        pieces.push(bytes);
        if ((bytes[0] >= 0x80 && bytes[0] !== 0xf0) || bytes.at(-1) === 0xf7) carryPieces();
      },
      drain: () => this.#deliveries.drain(),
      close: () => {
        this.#deliveries.deliver();
        close();
      },
    };
  }

  #carry({ owner, listeners }: Cable, bytes: Uint8Array): void {
    if (owner !== undefined) this.#deliveries.add(owner, bytes);
    for (const link of listeners) this.#deliveries.add(link, bytes);
  }
}
