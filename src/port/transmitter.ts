import { type Wire, wireBytes } from "../message/packed.ts";
import type { Agenda } from "../schedule/agenda.ts";
import { Job } from "../schedule/job.ts";
import { Lane } from "../schedule/lane.ts";
import { runnerOf, type Scheduler } from "../schedule/scheduler.ts";
import type { Task } from "../schedule/task.ts";
import type { Driver, OutputConnection } from "./driver.ts";

/** An output's handle on its lane, which may be on another thread. It outlives connections. */
export interface Transmitter {
  readonly queued: number;
  readonly queuedBytes: number;
  submit(wire: Wire, time: number, duration: number, isTimed: boolean): Task;
  /** Resolves when all that was submitted so far has left or been cancelled. */
  drain(): Promise<void>;
  clear(isPanic: boolean): void;
  attach(connection: OutputConnection, bytesPerSecond: number | undefined): void | Promise<void>;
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

export function createTransmitter(
  driver: Driver & { [CREATE_TRANSMITTER]?(onDropped: OnDroppedAtExit): Transmitter },
  scheduler: Scheduler,
  report: (error: unknown) => void,
  onDropped: OnDroppedAtExit,
): Transmitter {
  return driver[CREATE_TRANSMITTER]?.(onDropped) ??
    new LocalTransmitter(runnerOf(scheduler).agenda, report);
}

/** Runs the lane on the caller's thread, on the scheduler's own agenda. */
class LocalTransmitter implements Transmitter {
  readonly #lane: Lane;
  readonly #report: (error: unknown) => void;
  #connection: OutputConnection | undefined;
  #write: Promise<void> | undefined;

  constructor(agenda: Agenda, report: (error: unknown) => void) {
    this.#lane = new Lane(agenda);
    this.#report = report;
  }

  get queued(): number {
    return this.#lane.queued;
  }

  get queuedBytes(): number {
    return this.#lane.queuedBytes;
  }

  submit(wire: Wire, time: number, duration: number, isTimed: boolean): Task {
    const job = new Job(this.#lane, wire, time, duration, isTimed);
    this.#lane.add(job);
    return job;
  }

  async drain(): Promise<void> {
    await new Promise<void>((resolve) => this.#lane.drain(resolve));
    await this.#write;
    await this.#connection?.drain?.();
  }

  clear(isPanic: boolean): void {
    this.#lane.clear(isPanic);
  }

  attach(connection: OutputConnection, bytesPerSecond: number | undefined): void {
    this.#connection = connection;
    this.#write = undefined;
    this.#lane.connect({
      bytesPerSecond,
      pieceBytes: connection.sysexPieceBytes,
      hasRoom: () => this.#write === undefined,
      write: (wire) => {
        try {
          const result = connection.write(wireBytes(wire));
          if (result instanceof Promise) this.#waitFor(result);
        } catch (error) {
          this.#report(error);
        }
      },
    });
  }

  detach(): void {
    this.#connection = undefined;
    this.#lane.disconnect();
  }

  takeDropped(): number {
    return this.#lane.takeDropped();
  }

  dispose(): void {
    this.#lane.clear();
  }

  #waitFor(result: Promise<void>): void {
    const write = this.#write = result.catch(this.#report).then(() => {
      if (this.#write === write) this.#write = undefined;
      this.#lane.flush();
    });
  }
}
