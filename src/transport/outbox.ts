import { quote } from "../message/check.ts";
import type { Message } from "../message/types.ts";
import type { Output } from "../port/ports.ts";
import { Fifo } from "../schedule/fifo.ts";
import { runnerOf } from "../schedule/scheduler.ts";

/**
 * Messages to send at once and for good, such as the note ends of a stop. Sending runs a driver,
 * which may call back. So the owner adds messages, finishes its change of state, and then flushes;
 * a call from inside the driver flushes the rest before it sends anything of its own.
 */
export class Outbox {
  readonly #entries = new Fifo<{ output: Output; message: Message }>();

  add(output: Output, message: Message): void {
    this.#entries.push({ output, message });
  }

  /** Sends all messages. A failure is reported and not thrown, so that a stop always completes. */
  flush(): void {
    let failures: Map<Output, unknown> | undefined;
    for (let entry; (entry = this.#entries.shift()) !== undefined;) {
      try {
        entry.output.send(entry.message);
      } catch (cause) {
        (failures ??= new Map()).set(entry.output, cause);
      }
    }
    for (const [{ name, scheduler }, cause] of failures ?? []) {
      const error = new Error(`Cannot stop cleanly on output ${quote(name)}`, { cause });
      runnerOf(scheduler).report(error);
    }
  }
}
