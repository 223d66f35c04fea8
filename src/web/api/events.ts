import { show } from "../../message/check.ts";
import type * as web from "../types.ts";

type Init<Fields> = (ConstructorParameters<typeof Event>[1] & Partial<Fields>) | null;

/** Makes the event for a message that arrived at `time`. */
export let messageEvent: (data: Uint8Array, time: number) => Event;
/** Makes the event for a port that changed at `time`. */
export let connectionEvent: (port: web.MIDIPort, time: number) => Event;

function checkHasType(name: string, count: number): void {
  if (count === 0) throw new TypeError(`Cannot create a ${name} as it needs a type`);
}

export class MIDIMessageEvent extends Event implements web.MIDIMessageEvent {
  readonly #data: Uint8Array<ArrayBuffer> | null;
  #time: number | undefined;

  constructor(type: string, init: Init<{ data: Uint8Array }> = {}) {
    checkHasType("MIDIMessageEvent", arguments.length);
    super(type, init ?? {});
    const data = init?.data;
    if (data !== undefined && !(data instanceof Uint8Array)) {
      throw new TypeError(
        `Cannot create a MIDIMessageEvent as data must be a Uint8Array: received ${show(data)}`,
      );
    }
    this.#data = data as Uint8Array<ArrayBuffer> | undefined ?? null;
  }

  get data(): Uint8Array<ArrayBuffer> | null {
    return this.#data;
  }

  override get timeStamp(): number {
    return this.#time ??= performance.now();
  }

  static {
    messageEvent = (data, time) => {
      const event = new MIDIMessageEvent("midimessage", { data });
      event.#time = time;
      return event;
    };
  }
}

export class MIDIConnectionEvent extends Event implements web.MIDIConnectionEvent {
  readonly #port: web.MIDIPort | null;
  #time: number | undefined;

  constructor(type: string, init: Init<{ port: web.MIDIPort }> = {}) {
    checkHasType("MIDIConnectionEvent", arguments.length);
    super(type, init ?? {});
    this.#port = init?.port ?? null;
  }

  get port(): web.MIDIPort | null {
    return this.#port;
  }

  override get timeStamp(): number {
    return this.#time ??= performance.now();
  }

  static {
    connectionEvent = (port, time) => {
      const event = new MIDIConnectionEvent("statechange", { port });
      event.#time = time;
      return event;
    };
  }
}
