import type { Clock } from "../../clock/clock.ts";
import { quote } from "../../message/check.ts";
import { MidiError } from "../../message/midi_error.ts";
import type { Message } from "../../message/types.ts";
import type { OutputPort } from "../../port/output.ts";
import type { Output } from "../../port/ports.ts";
import { isWaiting } from "../../schedule/job.ts";
import { checkRoom, limitError } from "../../schedule/limits.ts";
import type { Task } from "../../schedule/task.ts";
import type { PortStatus } from "./port_status.ts";
import { SendOrder } from "./send_order.ts";

interface Send {
  readonly messages: readonly Message[];
  readonly bytes: number;
  /** The timestamp, or the time of the call if that is later. */
  readonly time: number;
}

/** The sends that wait for the port to open. */
interface Backlog {
  sends: Send[];
  queued: number;
  queuedBytes: number;
}

const MIN_TASKS_TO_PRUNE = 1024;
/** An idle output takes this much at once, whatever its pace. */
const BURST_BYTES = 192;

/** A short message counts as three bytes. */
function sizeOf(message: Message): number {
  return message.type === "sysex" ? message.data.length + 2 : 3;
}

/** Carries the sends of one `MIDIOutput` to the system's output, which it opens if need be. */
export class SendQueue {
  readonly #name: string;
  readonly #action: string;
  readonly #status: PortStatus<Output>;
  readonly #clock: Clock;
  readonly #report: (error: unknown) => void;
  readonly #order = new SendOrder();
  #backlog: Backlog | undefined;
  /** What the output was given. Its own `clear` would add note ends, which Web MIDI's does not. */
  #tasks: { task: Task; time: number; bytes: number }[] = [];
  #pruneAt = MIN_TASKS_TO_PRUNE;

  constructor(
    name: string,
    status: PortStatus<Output>,
    clock: Clock,
    report: (error: unknown) => void,
  ) {
    this.#name = name;
    this.#action = `send to output ${quote(name)}`;
    this.#status = status;
    this.#clock = clock;
    this.#report = report;
  }

  send(messages: readonly Message[], bytes: number, timestamp: number): void {
    const send = { messages, bytes, time: Math.max(timestamp, this.#clock.now()) };
    const output = this.#status.port;
    if (output !== undefined && this.#backlog === undefined) return this.#submit(output, send);
    const backlog = this.#backlog ??= this.#openImplicitly();
    checkRoom(this.#action, backlog, bytes, messages.length);
    backlog.sends.push(send);
    backlog.queued += messages.length;
    backlog.queuedBytes += bytes;
  }

  /**
   * Discards what waits for its time or for the pace. A message for "now" that waits only for the
   * port to open, or for the real-time thread to wake, still leaves: else its fate would be a race.
   */
  clear(): void {
    const now = this.#clock.now();
    this.#discardAfter(this.#isQueuedUp(now) ? -Infinity : now);
  }

  /** Discards what is not due yet. What is sent from now on opens the port again. */
  close(): void {
    this.#discardAfter(this.#clock.now());
    this.#backlog = undefined;
  }

  /** Whether more is due than leaves at once. The real-time thread does not say, so it is counted. */
  #isQueuedUp(now: number): boolean {
    const output = this.#status.port as OutputPort | undefined;
    if (output?.routeTarget.transmitter.isBehind) return true;
    let due = 0;
    for (const { task, time, bytes } of this.#tasks) {
      if (time <= now && isWaiting(task)) due += bytes;
    }
    for (const { time, bytes } of this.#backlog?.sends ?? []) if (time <= now) due += bytes;
    return due > BURST_BYTES;
  }

  #discardAfter(limit: number): void {
    const backlog = this.#backlog;
    if (backlog !== undefined) {
      backlog.sends = backlog.sends.filter(({ time }) => time <= limit);
      backlog.queued = backlog.queuedBytes = 0;
    }
    // The newest goes first, so that what leaves meanwhile has no gap.
    for (const { task, time } of this.#tasks.toReversed()) if (time > limit) task.cancel();
    this.#prune();
  }

  #openImplicitly(): Backlog {
    const backlog: Backlog = { sends: [], queued: 0, queuedBytes: 0 };
    const finish = (output: Output | undefined, cause?: unknown): void => {
      if (this.#backlog === backlog) this.#backlog = undefined;
      if (output?.state !== "open") return this.#reportDropped(backlog, cause);
      for (const send of backlog.sends.sort((a, b) => a.time - b.time)) {
        try {
          this.#submit(output, send);
        } catch (error) {
          this.#report(error);
        }
      }
    };
    this.#status.open(finish).catch((error) => finish(undefined, error));
    return backlog;
  }

  /** Throws before any message is sent, as half a call could leave a note on. */
  #checkLimits(output: Output, { messages, bytes }: Send): void {
    const { transmitter, maxSysexBytes } = (output as OutputPort).routeTarget;
    const tooLong = messages.find((each) => each.type === "sysex" && sizeOf(each) > maxSysexBytes);
    if (tooLong !== undefined) {
      throw limitError(
        `Cannot ${this.#action} a SysEx of ${sizeOf(tooLong)} bytes: the limit is ` +
          `${maxSysexBytes} with F0 and F7`,
      );
    }
    checkRoom(this.#action, transmitter, bytes, messages.length);
    transmitter.checkSharedRoom?.(messages.length);
  }

  #submit(output: Output, send: Send): void {
    this.#checkLimits(output, send);
    const { messages, time } = send;
    const isTimed = time > this.#clock.now() || this.#order.has(time);
    for (const message of messages) {
      const options = isTimed ? { at: this.#order.timeFor(message, time) } : {};
      this.#tasks.push({ task: output.send(message, options), time, bytes: sizeOf(message) });
    }
    if (this.#tasks.length >= this.#pruneAt) this.#prune();
  }

  #prune(): void {
    this.#tasks = this.#tasks.filter(({ task }) => isWaiting(task));
    this.#order.keepOnly(this.#tasks.map(({ time }) => time));
    this.#pruneAt = Math.max(MIN_TASKS_TO_PRUNE, 2 * this.#tasks.length);
  }

  #reportDropped({ sends }: Backlog, cause: unknown): void {
    const count = sends.reduce((sum, { messages }) => sum + messages.length, 0);
    if (count === 0) return;
    const what = `${count} message${count === 1 ? "" : "s"} for output ${quote(this.#name)}`;
    const why = cause instanceof Error ? cause.message : "the device is gone";
    this.#report(new MidiError("messagesDropped", `Dropped ${what}: ${why}`, { cause }));
  }
}
