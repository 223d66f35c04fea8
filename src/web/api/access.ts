import type { Clock } from "../../clock/clock.ts";
import { PASSIVE } from "../../port/emitter.ts";
import type { PortInfo } from "../../port/events.ts";
import type { Input, Output } from "../../port/ports.ts";
import type { MidiSystem } from "../../system/midi_system.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import type * as web from "../types.ts";
import { connectionEvent } from "./events.ts";
import { checkInternal, INTERNAL } from "./idl.ts";
import { type AddArguments, Listeners, type RemoveArguments } from "./listeners.ts";
import { idOf, MIDIInput, MIDIOutput, type MIDIPort, type PortHost, statusOf } from "./port.ts";
import { MIDIInputMap, MIDIOutputMap } from "./port_map.ts";
import type { PortStatus } from "./port_status.ts";

/** Gives a new access, once it has listed the ports. */
export let requestAccess: (midi: MidiSystem, sysex: boolean) => Promise<web.MIDIAccess>;
/** The clock of an access's timestamps, if the access is one of ours. */
export let clockOf: (access: object) => Clock | undefined;

export class MIDIAccess extends EventTarget implements web.MIDIAccess {
  readonly #host: PortHost;
  readonly #listeners: Listeners;
  /** Unplugged ports stay here, as programs know a port that comes back by its object. */
  readonly #known = new Map<string, MIDIPort>();
  readonly #connected = { input: new Map<string, MIDIPort>(), output: new Map<string, MIDIPort>() };
  readonly #inputs = new MIDIInputMap(INTERNAL, this.#connected.input);
  readonly #outputs = new MIDIOutputMap(INTERNAL, this.#connected.output);

  constructor(key: symbol, midi: MidiSystem, sysex: boolean) {
    checkInternal(key);
    super();
    this.#host = {
      midi,
      sysex,
      report: runnerOf(midi.scheduler).report,
      keepAlive: () => keepAlive(midi),
      relist: (port) => this.#relist(port),
      announce: (port) => void this.dispatchEvent(connectionEvent(port, midi.clock.now())),
      systemEnded: () => this.#known.forEach((port) => statusOf(port).systemEnded()),
    };
    this.#listeners = new Listeners(this, this.#host);
  }

  get inputs(): ReadonlyMap<string, web.MIDIInput> {
    return this.#inputs as ReadonlyMap<string, MIDIInput>;
  }

  get outputs(): ReadonlyMap<string, web.MIDIOutput> {
    return this.#outputs as ReadonlyMap<string, MIDIOutput>;
  }

  get sysexEnabled(): boolean {
    return this.#host.sysex;
  }

  get onstatechange(): web.MIDIAccess["onstatechange"] {
    return this.#listeners.getHandler("statechange");
  }

  set onstatechange(handler: web.MIDIAccess["onstatechange"]) {
    this.#listeners.setHandler("statechange", handler);
  }

  override addEventListener(type: string, listener: unknown, options?: AddArguments[2]): void {
    this.#listeners.add(type, listener as AddArguments[1], options);
  }

  override removeEventListener(
    type: string,
    listener: unknown,
    options?: RemoveArguments[2],
  ): void {
    this.#listeners.remove(type, listener as RemoveArguments[1], options);
  }

  async #start(): Promise<void> {
    const { midi } = this.#host;
    // Listening comes first, so that no change falls between the listing and the events.
    midi.on("portAdded", (info) => this.#statusOf(info).plugged(), PASSIVE);
    midi.on("portRemoved", (info) => this.#statusOf(info).unplugged(), PASSIVE);
    const add = (ports: PortInfo[]): Promise<unknown> =>
      Promise.all(ports.map((info) => this.#statusOf(info).found()));
    await Promise.all([midi.listInputs().then(add), midi.listOutputs().then(add)]);
  }

  #statusOf(info: PortInfo): PortStatus<Input | Output> {
    const Port = info.direction === "input" ? MIDIInput : MIDIOutput;
    const port = this.#known.get(idOf(info)) ?? new Port(INTERNAL, this.#host, info);
    this.#known.set(port.id, port);
    return statusOf(port);
  }

  #relist(port: MIDIPort): void {
    const ports = this.#connected[port.type];
    if (port.state === "connected") ports.set(port.id, port);
    else ports.delete(port.id);
  }

  static {
    requestAccess = async (midi, sysex) => {
      const access = new MIDIAccess(INTERNAL, midi, sysex);
      await access.#start();
      return access;
    };
    clockOf = (access) => #host in access ? access.#host.midi.clock : undefined;
  }
}

function keepAlive(midi: MidiSystem): () => void {
  try {
    return midi.on("portAdded", () => {});
  } catch {
    // The system is closed, so there is nothing to wait for.
    return () => {};
  }
}
