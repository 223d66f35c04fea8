import { quote } from "../../message/check.ts";
import { toWire, wireBytes } from "../../message/packed.ts";
import type { PortInfo } from "../../port/events.ts";
import type { Input, Output } from "../../port/ports.ts";
import type { MidiSystem } from "../../system/midi_system.ts";
import type * as web from "../types.ts";
import { connectionEvent, messageEvent } from "./events.ts";
import { checkHasArgument, checkInternal } from "./idl.ts";
import {
  type AddArguments,
  type ListenerHost,
  Listeners,
  type RemoveArguments,
} from "./listeners.ts";
import { parseSend, toOctets, toTimestamp } from "./parse_send.ts";
import { PortStatus, type StatusHooks } from "./port_status.ts";
import { SendQueue } from "./send_queue.ts";

/** What a port needs of its `MIDIAccess`. */
export interface PortHost extends ListenerHost {
  readonly midi: MidiSystem;
  readonly sysex: boolean;
  /** Runs before the port's own `statechange`, so that its listeners find the maps up to date. */
  relist(port: MIDIPort): void;
  announce(port: MIDIPort): void;
  systemEnded(): void;
}

/** What differs between an input and an output. */
interface PortKind<Opened> extends Pick<StatusHooks<Opened>, "open" | "opened"> {
  /** `close()` was called. */
  closing?(): void;
}

export let statusOf: <Opened extends Input | Output>(port: MIDIPort) => PortStatus<Opened>;
let listenersOf: (port: MIDIPort) => Listeners;

/** A name is unique in its direction, and stays the same when the device comes back. */
export function idOf({ direction, name }: PortInfo): string {
  return `${direction}:${name}`;
}

export class MIDIPort extends EventTarget implements web.MIDIPort {
  readonly #info: PortInfo;
  readonly #kind: PortKind<Input | Output>;
  readonly #status: PortStatus<Input | Output>;
  readonly #listeners: Listeners;

  constructor(key: symbol, host: PortHost, info: PortInfo, kind: PortKind<Input | Output>) {
    checkInternal(key);
    super();
    this.#info = info;
    this.#kind = kind;
    this.#listeners = new Listeners(this, host);
    this.#status = new PortStatus(host.midi, info, {
      ...kind,
      report: host.report,
      systemEnded: host.systemEnded,
      changed: () => {
        host.relist(this);
        this.dispatchEvent(connectionEvent(this, host.midi.clock.now()));
        host.announce(this);
      },
    });
  }

  get id(): string {
    return idOf(this.#info);
  }

  get name(): string {
    return this.#info.name;
  }

  get manufacturer(): string {
    return this.#unknownText;
  }

  get version(): string {
    return this.#unknownText;
  }

  /** Browsers give "" and not null for what they do not know, and programs count on that. */
  get #unknownText(): string {
    return "";
  }

  get type(): web.MIDIPort["type"] {
    return this.#info.direction;
  }

  get state(): web.MIDIPort["state"] {
    return this.#status.state;
  }

  get connection(): web.MIDIPort["connection"] {
    return this.#status.connection;
  }

  get onstatechange(): web.MIDIPort["onstatechange"] {
    return this.#listeners.getHandler("statechange");
  }

  set onstatechange(handler: web.MIDIPort["onstatechange"]) {
    this.#listeners.setHandler("statechange", handler);
  }

  async open(): Promise<this> {
    await this.#status.open();
    return this;
  }

  async close(): Promise<this> {
    this.#kind.closing?.();
    await this.#status.close();
    return this;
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

  static {
    statusOf = <Opened extends Input | Output>(port: MIDIPort) =>
      port.#status as PortStatus<Opened>;
    listenersOf = (port) => port.#listeners;
  }
}

export class MIDIInput extends MIDIPort implements web.MIDIInput {
  readonly #host: PortHost;

  constructor(key: symbol, host: PortHost, info: PortInfo) {
    super(key, host, info, {
      open: () => host.midi.openInput(info),
      opened: (input: Input) =>
        input.on("message", ({ message, time }) => {
          if (message.type === "sysex" && !host.sysex) return;
          this.dispatchEvent(messageEvent(wireBytes(toWire("receive", message)), time));
        }),
    });
    this.#host = host;
  }

  get onmidimessage(): web.MIDIInput["onmidimessage"] {
    return this.#listeners.getHandler("midimessage");
  }

  set onmidimessage(handler: web.MIDIInput["onmidimessage"]) {
    this.#listeners.setHandler("midimessage", handler);
    if (typeof handler === "function") this.#openImplicitly();
  }

  override addEventListener(type: string, listener: unknown, options?: AddArguments[2]): void {
    super.addEventListener(type, listener, options);
    if (type === "midimessage" && listener) this.#openImplicitly();
  }

  get #listeners(): Listeners {
    return listenersOf(this);
  }

  #openImplicitly(): void {
    statusOf(this).open().catch(this.#host.report);
  }
}

export class MIDIOutput extends MIDIPort implements web.MIDIOutput {
  readonly #queue: SendQueue;
  readonly #maySendSysex: boolean;

  constructor(key: symbol, host: PortHost, info: PortInfo) {
    super(key, host, info, {
      open: () => host.midi.openOutput(info),
      closing: () => this.#queue.close(),
    });
    this.#queue = new SendQueue(info.name, statusOf(this), host.midi.clock, host.report);
    this.#maySendSysex = host.sysex;
  }

  send(data: Iterable<number>, timestamp: number = 0): void {
    const queue = this.#queue;
    checkHasArgument("send", arguments.length);
    const bytes = toOctets(data);
    const time = toTimestamp(timestamp);
    const messages = parseSend(bytes);
    if (!this.#maySendSysex && messages.some(({ type }) => type === "sysex")) {
      const text = "Cannot send a SysEx as the access was requested without { sysex: true }";
      throw new DOMException(text, "InvalidAccessError");
    }
    if (this.state === "disconnected") {
      const text = `Cannot send to output ${quote(this.name)} as it is disconnected`;
      throw new DOMException(text, "InvalidStateError");
    }
    queue.send(messages, bytes.length, time);
  }

  clear(): void {
    this.#queue.clear();
  }
}
