import { checkDuration, checkFunction, checkKnownOptions, quote } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import type { MidiEvent } from "../message/types.ts";
import { limitError } from "../schedule/limits.ts";
import { runnerOf } from "../schedule/scheduler.ts";
import type { Task } from "../schedule/task.ts";
import { PASSIVE } from "./emitter.ts";
import type { InputEvents } from "./events.ts";
import { MAX_BUFFERED, MAX_BUFFERED_BYTES, sysexBytes } from "./iterator_buffer.ts";
import type { CollectOptions, Input } from "./ports.ts";
import { checkSignal } from "./wait_for.ts";

/** What {@link collectEvents} needs of an input, beyond its public methods. */
export interface CollectSource {
  readonly input: Input;
  /** Takes in what has arrived; false if some of it is still held back. */
  catchUp(): boolean;
  /** When the last bytes came of a message that is not whole yet; `-Infinity` if there is none. */
  unfinishedAt(): number;
  /** The error for a use of the input after it closed or was lost. */
  refusal(verb: string): Error;
}

/** The events of a type, until a pause. It rejects rather than give a list with a hole in it. */
export function collectEvents<Type extends keyof InputEvents>(
  source: CollectSource,
  type: Type,
  options: CollectOptions<InputEvents[Type]>,
): Promise<InputEvents[Type][]> {
  checkKnownOptions("collect events", options, ["idle", "timeout", "where", "signal"]);
  const { idle, timeout, where = () => true, signal } = options;
  checkDuration("collect events", "idle", idle);
  if (timeout !== undefined) checkDuration("collect events", "timeout", timeout);
  checkFunction("collect events", "where", where);

  const { input } = source;
  const { clock } = input.scheduler;
  const what = `${type} on input ${quote(input.name)}`;
  const takesSysex = type === "sysex" || type === "message";
  const undo: (() => void)[] = [];
  const collecting = new Promise<InputEvents[Type][]>((resolve, reject) => {
    const events: InputEvents[Type][] = [];
    let bytes = 0;
    let deadline = clock.now() + (timeout ?? Infinity);
    let timer: Task | undefined;

    // It is a function task, so `synchronize()` holds it back together with the events.
    const setTimer = (time: number): void => {
      timer?.cancel();
      if (time < Infinity) timer = runnerOf(input.scheduler).add(time, onTimer, 0, true);
    };
    const onTimer = (): void => {
      const now = clock.now();
      if (!source.catchUp()) return setTimer(now);
      // A long SysEx on a slow cable can take more than `idle` to arrive.
      const end = Math.max(deadline, takesSysex ? source.unfinishedAt() + idle : -Infinity);
      if (end > now) setTimer(end);
      else if (takesSysex && source.unfinishedAt() > -Infinity && events.length > 0) {
        dropped("the last message is cut off");
      } else if (events.length > 0) resolve(events.slice());
      else reject(new DOMException(`No ${what} came within ${timeout} ms`, "TimeoutError"));
    };
    const dropped = (cause: string): void =>
      reject(new MidiError("messagesDropped", `Cannot collect ${what} as ${cause}`));
    const take = (event: InputEvents[Type]): void => {
      if ("message" in event) bytes += sysexBytes(event as MidiEvent);
      if (events.length >= MAX_BUFFERED || bytes > MAX_BUFFERED_BYTES) {
        throw limitError(
          `Cannot collect ${what} as no pause came: the limit is ${MAX_BUFFERED} events or ` +
            `${MAX_BUFFERED_BYTES} bytes`,
        );
      }
      deadline = event.time + idle;
      if (events.push(event) === 1) setTimer(deadline);
    };
    const end = (): void => reject(source.refusal(`collect ${type} on`));
    const abort = (): void => reject(signal?.reason);

    checkSignal("collect events", signal);
    undo.push(() => timer?.cancel());
    undo.push(input.on(type, (event) => {
      try {
        if (where(event)) take(event);
      } catch (error) {
        reject(error);
      }
    }));
    undo.push(
      input.on("close", end),
      input.on("disconnect", () => events.length > 0 && end(), PASSIVE),
      input.on("overflow", (event) => dropped(`${event.dropped} messages were dropped`)),
    );
    if (takesSysex) {
      undo.push(input.on("problem", ({ problem: { kind } }) => {
        if (kind === "unterminatedSysex") dropped("a SysEx was cut off");
        if (kind === "sysexTooLong") dropped("a SysEx is longer than 1 MiB");
      }));
    }
    signal?.addEventListener("abort", abort);
    undo.push(() => signal?.removeEventListener("abort", abort));
    setTimer(deadline);
  }).finally(() => undo.forEach((step) => step()));
  // A script that throws between this call and its `await` must not die of a second error.
  collecting.catch(() => {});
  return collecting;
}
