// The hardware of a case, and the driver that reaches it. Every driver call may call back.
import type { World } from "./world.ts";

export const MAX_SYSEX_BYTES = 24;
const PEDALS = [64, 66];
const SOFT_PEDAL = 67;

/** Something on a cable that can be pulled. */
class Device {
  readonly name: string;
  isPlugged = true;
  /** Changes with each plugging, as a real port's does. */
  id = 0;
  /** The link of the open connection, while its cable has stayed in. */
  link;
  /** Counts what may have cost messages: a pulled cable, or a cleared output. */
  losses = 0;

  constructor(name: string) {
    this.name = name;
  }
}

export class Keyboard extends Device {
  readonly direction = "input";
  input;

  play(bytes: ArrayLike<number>): void {
    this.link?.receive(Uint8Array.from(bytes));
  }
}

/** An instrument on which any note end silences its key. It stays on when its cable is pulled. */
export class Synth extends Device {
  readonly direction = "output";
  output;
  bytesPerSecond: number | undefined;
  lastWriteAt = -Infinity;
  /** The velocity of each key that is down, by `channel << 7 | note`. */
  readonly keys = new Map<number, number>();
  /** The pedals that are down, by `channel << 7 | controller`. */
  readonly pedals = new Set<number>();
  /** The bends and soft pedals that are off their rest, in the same form; a bend is 0. */
  readonly offRest = new Set<number>();
  /** They get each message after the synth has acted on it. */
  readonly observers: ((bytes: Uint8Array) => void)[] = [];

  get isReachable(): boolean {
    return this.link !== undefined && this.output.state === "open";
  }

  /** Whether all that was due before `now` has arrived. A backlog never leaves so long a gap. */
  hasCaughtUp(now: number): boolean {
    if (!this.isReachable) return false;
    const pace = this.bytesPerSecond;
    return pace === undefined || now - this.lastWriteAt > 2 + 1000 * MAX_SYSEX_BYTES / pace;
  }

  /** What is left on, on some channels. */
  leftOn(channels: readonly number[]): string[] {
    const named = (kind: string, all: Iterable<number>) =>
      [...all].filter((each) => channels.includes(each >> 7))
        .map((each) => `${kind} ${each & 127} on channel ${each >> 7} of ${this.name}`);
    return [...named("note", this.keys.keys()), ...named("pedal", this.pedals)];
  }

  receive(bytes: Uint8Array): void {
    const [status, first, second] = bytes;
    const kind = status & 0xf0;
    const channel = (status & 15) + 1;
    const key = channel << 7 | first;
    if (kind === 0x90 && second > 0) this.keys.set(key, second);
    else if (kind === 0x90 || kind === 0x80) this.keys.delete(key);
    else if (kind === 0xe0) {
      this.offRest[first === 0 && second === 64 ? "delete" : "add"](channel << 7);
    } else if (kind === 0xb0 && first === SOFT_PEDAL) {
      this.offRest[second > 0 ? "add" : "delete"](key);
    } else if (kind === 0xb0 && PEDALS.includes(first)) {
      this.pedals[second > 0 ? "add" : "delete"](key);
    } else if (kind === 0xb0 && (first === 120 || first >= 123)) {
      for (const each of this.keys.keys()) if (each >> 7 === channel) this.keys.delete(each);
    } else if (status === 0xf0 && first === 0x7e) {
      for (const all of [this.keys, this.pedals, this.offRest]) all.clear();
    }
    for (const observe of this.observers) observe(bytes);
  }
}

/** Whether a message only lets something go, as is right after a stop. */
export function isRelease([status, first, second]: Uint8Array): boolean {
  const kind = status & 0xf0;
  return kind === 0x80 || (kind === 0x90 || kind === 0xb0) && second === 0 ||
    kind === 0xd0 && first === 0 || kind === 0xe0 && first === 0 && second === 64;
}

export function createDriver(world: World, devices: readonly (Synth | Keyboard)[]) {
  let host;
  function open({ name }, link) {
    const device = devices.find((each) => each.name === name);
    let isClosed = false;
    if (device.isPlugged) device.link = link;
    else link.lost();
    world.callBack(`driver opens ${name}`);
    return {
      maxSysexBytes: MAX_SYSEX_BYTES,
      write(bytes: Uint8Array) {
        world.expect(!isClosed, `${name} is written to after it was closed`);
        if (device.link !== link) return link.lost();
        world.note(() => `${name} gets ${bytes.toHex()}`);
        device.lastWriteAt = world.now;
        device.receive(bytes);
        world.callBack("driver writes", 0.1);
      },
      flush: () => world.callBack("driver flushes"),
      close() {
        world.expect(!isClosed, `${name} is closed twice`);
        isClosed = true;
        if (device.link === link) device.link = undefined;
        world.callBack(`driver closes ${name}`);
      },
    };
  }
  return {
    start: (given) => host = given,
    listPorts() {
      world.callBack("driver lists");
      return devices.filter(({ isPlugged }) => isPlugged)
        .map(({ name, direction, id }) => ({ name, direction, id: `${name} ${id}` }));
    },
    openInput: open,
    openOutput: open,
    /** The system hears of it through the link, through a new listing, or at the next write. */
    unplug(device: Synth | Keyboard, how: "link" | "listing" | "write") {
      const { link } = device;
      device.isPlugged = false;
      device.link = undefined;
      device.losses++;
      if (how === "link") link?.lost();
      if (how !== "write") host.portsChanged();
    },
    plug(device: Synth | Keyboard) {
      if (!device.isPlugged) device.id++;
      device.isPlugged = true;
      host.portsChanged();
    },
  };
}
