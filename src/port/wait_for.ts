import type { Clock } from "../clock/clock.ts";
import { checkDuration, checkFunction, checkOptions, quote, show } from "../message/check.ts";
import type { PortLifecycle } from "./port_lifecycle.ts";
import type { InputConnection } from "./driver.ts";
import type { PortEvents } from "./events.ts";
import type { Port, WaitOptions } from "./ports.ts";

/** Where {@link waitForEvent} listens. Each method gives a function that undoes it. */
export interface WaitSource<Event> {
  readonly clock: Clock;
  /** Says in an error what was awaited. */
  readonly what: string;
  listen(listener: (event: Event) => void): () => void;
  onEnd(listener: (error: Error) => void): () => void;
  /** Takes in what has arrived. It is called before a timeout, as the event may have come in time. */
  catchUp(): void;
}

/** Throws if `signal` has aborted, or is something else, such as its controller. */
export function checkSignal(action: string, signal: AbortSignal | undefined): void {
  if (signal === undefined || signal === null) return;
  if (typeof signal.throwIfAborted === "function") return signal.throwIfAborted();
  throw new TypeError(
    `Cannot ${action} as signal must be an AbortSignal: received ${show(signal)}`,
  );
}

/** The next event that passes `where`. Whatever ends the wait leaves no timer and no listener. */
export function waitForEvent<Event>(
  source: WaitSource<Event>,
  { where = () => true, timeout, signal }: WaitOptions<Event>,
): Promise<Event> {
  const undo: (() => void)[] = [];
  const waiting = new Promise<Event>((resolve, reject) => {
    checkFunction("wait for an event", "where", where);
    checkSignal("wait for an event", signal);
    undo.push(source.listen((event) => {
      try {
        if (where(event)) resolve(event);
      } catch (error) {
        reject(error);
      }
    }));
    undo.push(source.onEnd(reject));
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    undo.push(() => signal?.removeEventListener("abort", abort));
    if (timeout === undefined) return;
    const deadline = source.clock.now() + checkDuration("wait for an event", "timeout", timeout);
    undo.push(source.clock.setTimer(deadline, () => {
      source.catchUp();
      reject(new DOMException(`No ${source.what} came within ${timeout} ms`, "TimeoutError"));
    }));
  }).finally(() => undo.forEach((step) => step()));
  // A script that throws between this call and its `await` must not die of a second error.
  waiting.catch(() => {});
  return waiting;
}

/** The next event of a type on a port. It rejects if the port closes first. */
export function waitOnPort<Events extends PortEvents, Type extends keyof Events & string>(
  port: Port<Events>,
  lifecycle: PortLifecycle<InputConnection>,
  type: Type,
  options: WaitOptions<Events[Type]>,
): Promise<Events[Type]> {
  checkOptions("wait for an event", options);
  return waitForEvent({
    clock: port.scheduler.clock,
    what: `${type} on ${lifecycle.setup.direction} ${quote(port.name)}`,
    listen: (listener) => port.on(type, listener),
    onEnd: (fail) => port.on("close", () => fail(lifecycle.refusal(`wait for ${type} on`))),
    catchUp: () => lifecycle.flush(),
  }, options);
}
