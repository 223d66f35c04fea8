import type { Message } from "../message/types.ts";
import type { InputConnection } from "./driver.ts";

/** Hears an input ahead of its listeners, and also while the scheduler holds their events back. */
export interface InputTap {
  /** Called with the connection that the input has now, and with each later one. */
  connected?(connection: InputConnection): void;
  receive?(message: Message, time: number): void;
  /** The device has gone, or messages are missing, so the ends of notes may never come. */
  interrupted?(): void;
}
