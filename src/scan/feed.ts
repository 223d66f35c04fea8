import { checkMessage } from "../message/table.ts";
import type { ControlChange, Message } from "../message/types.ts";

/** The result of most messages, shared so that they allocate nothing. */
export const NOTHING: readonly never[] = Object.freeze([]);

/** Whether these are a channel and two data bytes: the quick test before a full `checkMessage`. */
function areInRange(channel: number, first: number, second: number): boolean {
  return (channel - 1 & 0x0f) + 1 === channel && (first & 0x7f) === first &&
    (second & 0x7f) === second;
}

/**
 * Whether a message is a control change. Throws for a malformed one, and for what is neither a
 * message nor a meta event, such as the `{ message, time }` around one.
 */
export function isControlChange(
  verb: string,
  message: Message | { readonly type: string },
): message is ControlChange {
  if (message?.type !== "controlChange") {
    if (typeof message?.type !== "string") checkMessage(verb, message as Message);
    return false;
  }
  const { channel, controller, value } = message as ControlChange;
  if (!areInRange(channel, controller, value)) checkMessage(verb, message as Message);
  return true;
}
