import { type Message, messageLength, MidiState, type Output } from "../../mod.ts";
import { showStatus } from "./terminal.ts";

/** Up to this many bytes leave so quickly that a status line would only flicker. */
const QUICK_BYTES = 1024;

/** Gives messages to an output no faster than it sends them, and counts messages and bytes. */
export class Sender {
  messages = 0;
  bytes = 0;
  readonly #output: Output;
  readonly #gap: number;
  readonly #state = new MidiState();

  constructor(output: Output, gap: number) {
    this.#output = output;
    this.#gap = gap;
  }

  /** Resolves when the messages have left. Without a gap, the output takes all of them or none. */
  async send(messages: readonly Message[]): Promise<void> {
    for (const batch of this.#gap > 0 ? messages.map((message) => [message]) : [messages]) {
      if (batch.length === 0) continue;
      if (this.messages > 0) await this.#pause(this.#gap);
      this.#output.send(batch);
      for (const message of batch) {
        this.#state.feed(message);
        this.messages++;
        this.bytes += messageLength(message);
      }
      if (this.bytes > QUICK_BYTES) showStatus(`Sending: ${this.bytes} bytes`);
      await this.#output.drain();
    }
  }

  /** Closes the output, which ends what still sounds after `hold` milliseconds. */
  async finish(hold: number): Promise<void> {
    if (this.#state.releaseMessages().length > 0) await this.#pause(hold);
    await this.#output.close();
  }

  async #pause(length: number): Promise<void> {
    if (length > 0) await this.#output.scheduler.sleep(length);
  }
}
