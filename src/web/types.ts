// The interfaces of the W3C's Web MIDI API. Deno's own types lack them.

/** The events of a target, by type, as `addEventListener` takes them. */
export interface MIDIEventTarget<Events> extends EventTarget {
  /** Adds a listener for one of its own events. */
  addEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => unknown,
    options?: Parameters<EventTarget["addEventListener"]>[2],
  ): void;
  /** Adds a listener for any event. */
  addEventListener(...args: Parameters<EventTarget["addEventListener"]>): void;
  /** Removes a listener for one of its own events. */
  removeEventListener<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => unknown,
    options?: Parameters<EventTarget["removeEventListener"]>[2],
  ): void;
  /** Removes a listener for any event. */
  removeEventListener(...args: Parameters<EventTarget["removeEventListener"]>): void;
}

/** The ports of a system, as `navigator.requestMIDIAccess()` gives them. */
export interface MIDIAccess extends MIDIEventTarget<{ statechange: MIDIConnectionEvent }> {
  /** The inputs that are plugged in, by id. */
  readonly inputs: ReadonlyMap<string, MIDIInput>;
  /** The outputs that are plugged in, by id. */
  readonly outputs: ReadonlyMap<string, MIDIOutput>;
  /** Whether SysEx may be sent and is received. */
  readonly sysexEnabled: boolean;
  /** Hears when a port comes, goes, opens or closes. */
  onstatechange: ((event: MIDIConnectionEvent) => unknown) | null;
}

/** What inputs and outputs share. One object stands for a port, also across replugging. */
export interface MIDIPort<Events = { statechange: MIDIConnectionEvent }>
  extends MIDIEventTarget<Events> {
  /** Unique, and the same after replugging and in the next run. */
  readonly id: string;
  /** The name that the system lists. */
  readonly name: string | null;
  /** Empty, as the backends do not tell it. */
  readonly manufacturer: string | null;
  /** Empty, as the backends do not tell it. */
  readonly version: string | null;
  /** Which way messages go. */
  readonly type: "input" | "output";
  /** Whether the device is plugged in. */
  readonly state: "connected" | "disconnected";
  /** A `"pending"` port opens when its device is back. */
  readonly connection: "open" | "closed" | "pending";
  /** Hears of each change of `state` or `connection`. */
  onstatechange: ((event: MIDIConnectionEvent) => unknown) | null;
  /** Opens the port. Sending, or listening for messages, does so too. */
  open(): Promise<MIDIPort>;
  /** Frees the port. An output first sends what is due, and discards the rest. */
  close(): Promise<MIDIPort>;
}

/** A port that messages come from. */
export interface MIDIInput
  extends MIDIPort<{ statechange: MIDIConnectionEvent; midimessage: MIDIMessageEvent }> {
  /** Hears each message. Setting it opens the port. */
  onmidimessage: ((event: MIDIMessageEvent) => unknown) | null;
}

/** A port that messages go to. */
export interface MIDIOutput extends MIDIPort {
  /** Sends whole messages, now or at a time on the system's clock. */
  send(data: Iterable<number>, timestamp?: number): void;
  /** Discards what has not been sent yet. */
  clear(): void;
}

/** One message. Its `timeStamp` is the time of arrival. */
export interface MIDIMessageEvent extends Event {
  /** The bytes of the message. */
  readonly data: Uint8Array<ArrayBuffer> | null;
}

/** A change of a port's `state` or `connection`. */
export interface MIDIConnectionEvent extends Event {
  /** The port that changed. */
  readonly port: MIDIPort | null;
}
