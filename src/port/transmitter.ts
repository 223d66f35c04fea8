import type { Wire } from "../message/packed.ts";
import type { Sender } from "../schedule/merger.ts";
import type { SinkSettings } from "../schedule/pacer.ts";
import type { Task } from "../schedule/task.ts";
import type { OutputConnection } from "./driver.ts";

/** An output's handle on its queue, which may be on another thread. It outlives connections. */
export interface Transmitter {
  readonly queued: number;
  readonly queuedBytes: number;
  /** Whether the pace is holding messages up, if the queue is on this thread. */
  readonly isBehind?: boolean;
  /** Throws unless a queue that all outputs share has room for `count` more messages. */
  checkSharedRoom?(count: number): void;
  /** Calls `submit`, and holds back the messages that it submits until it returns. */
  submitTogether?(submit: () => void): void;
  /** `duration` is a `Job`'s: a negative one is no note, and must reach the job unchanged. */
  submit(wire: Wire, time: number, duration: number, isTimed: boolean, sender?: Sender): Task;
  /** Resolves when all that was submitted so far has left or been cancelled. */
  drain(): Promise<void>;
  clear(isPanic: boolean): void;
  attach(connection: OutputConnection, settings: SinkSettings): void | Promise<void>;
  /** Resolves when the connection may be closed. */
  detach(isLost: boolean): void | Promise<void>;
  /** The number of messages that found no connection, since this was last asked. */
  takeDropped(): number | Promise<number>;
  dispose(): void;
}

/** The key under which a driver with a thread of its own offers transmitters. */
export const CREATE_TRANSMITTER: unique symbol = Symbol("createTransmitter");

/** Gets the number of dropped messages that were never asked for, as the process ends. */
export type OnDroppedAtExit = (count: number) => void;
