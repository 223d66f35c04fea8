import {
  badNumber,
  checkBoolean,
  checkChannel,
  checkInteger,
  checkOptions,
  show,
} from "../message/check.ts";
import { controlChange } from "../message/create.ts";
import { Controller, Rpn } from "../message/names.ts";
import type { ControlChange } from "../message/types.ts";
import type { ControllerChange, ParameterChange } from "./types.ts";

/** How a value is sent. */
export interface ValueMessageOptions {
  /** With 7, the value is 0 to 127 and goes as an MSB alone. The default is 14. */
  readonly bits?: 7 | 14;
  /** Sends the LSB of a 14-bit value before its MSB. The default is `false`. */
  readonly lsbFirst?: boolean;
}

/** How an RPN or NRPN change is sent. */
export interface ParameterMessageOptions extends ValueMessageOptions {
  /** The default is `"set"`. The value of an increment or decrement has 7 bits. */
  readonly action?: "set" | "increment" | "decrement";
  /** Ends with the null parameter, so that later data entry changes nothing. Default `false`. */
  readonly deselect?: boolean;
}

/**
 * The control changes that set a non-registered parameter.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { nrpnMessages } from "@tactus/midi";
 *
 * const pairs = nrpnMessages(1, 421, 15000).map(({ controller, value }) => [controller, value]);
 * assertEquals(pairs, [[99, 3], [98, 37], [6, 117], [38, 24]]);
 * ```
 */
export function nrpnMessages(
  channel: number,
  number: number,
  value: number,
  options: ParameterMessageOptions = {},
): ControlChange[] {
  return parameterMessages(channel, false, number, value, options);
}

/** The control changes that set a registered parameter. {@linkcode Rpn} has the numbers. */
export function rpnMessages(
  channel: number,
  number: number,
  value: number,
  options: ParameterMessageOptions = {},
): ControlChange[] {
  return parameterMessages(channel, true, number, value, options);
}

/** The control changes that set one of the controllers 0 to 31 to a 14-bit value. */
export function controllerMessages(
  channel: number,
  controller: number,
  value: number,
  options: ValueMessageOptions = {},
): ControlChange[] {
  const action = "build a controller change";
  checkChannel(action, channel);
  checkInteger(action, "controller", controller, 0, 31);
  checkOptions(action, options);
  return valueMessages(action, channel, controller, value, options);
}

/** The control changes that stand for the result of a scanner. */
export function toControlChanges(
  change: ParameterChange | ControllerChange,
  options: Pick<ParameterMessageOptions, "lsbFirst" | "deselect"> = {},
): ControlChange[] {
  checkOptions("build a change", options);
  if (change?.type === "parameter") {
    const { channel, registered, number, value, bits, action } = change;
    checkBoolean("build a parameter change", "registered", registered);
    return parameterMessages(channel, registered, number, value, { ...options, bits, action });
  }
  if (change?.type === "controller") {
    const { channel, controller, value, bits } = change;
    return controllerMessages(channel, controller, value, { ...options, bits });
  }
  throw new TypeError(
    'Cannot build control changes as type must be "parameter" or "controller": ' +
      `received ${show((change as { type?: unknown } | undefined)?.type)}`,
  );
}

/** The two control changes that select a parameter. */
export function selectionMessages(
  channel: number,
  registered: boolean,
  number: number,
): ControlChange[] {
  return [
    controlChange(channel, registered ? Controller.rpnMsb : Controller.nrpnMsb, number >> 7),
    controlChange(channel, registered ? Controller.rpnLsb : Controller.nrpnLsb, number & 0x7f),
  ];
}

function parameterMessages(
  channel: number,
  registered: boolean,
  number: number,
  value: number,
  options: ParameterMessageOptions,
): ControlChange[] {
  const doing = `build an ${registered ? "RPN" : "NRPN"} change`;
  checkOptions(doing, options);
  const { action = "set", deselect = false } = options;
  checkChannel(doing, channel);
  checkInteger(doing, "number", number, 0, Rpn.null - 1);
  checkBoolean(doing, "deselect", deselect);

  const messages = selectionMessages(channel, registered, number);
  if (action === "set") {
    messages.push(...valueMessages(doing, channel, Controller.dataEntry, value, options));
  } else if (action === "increment" || action === "decrement") {
    const { bits = 7 } = options;
    if (bits !== 7) throw badNumber(doing, "bits", `7 to ${action}`, bits);
    const controller = action === "increment" ? Controller.dataIncrement : Controller.dataDecrement;
    messages.push(...valueMessages(doing, channel, controller, value, { bits }));
  } else {
    throw new TypeError(
      `Cannot ${doing} as action must be "set", "increment" or "decrement": ` +
        `received ${show(action)}`,
    );
  }
  if (deselect) messages.push(...selectionMessages(channel, true, Rpn.null));
  return messages;
}

function valueMessages(
  action: string,
  channel: number,
  controller: number,
  value: number,
  { bits = 14, lsbFirst = false }: ValueMessageOptions,
): ControlChange[] {
  if (bits !== 7 && bits !== 14) throw badNumber(action, "bits", "7 or 14", bits);
  checkBoolean(action, "lsbFirst", lsbFirst);
  checkInteger(action, "value", value, 0, 2 ** bits - 1);
  if (bits === 7) return [controlChange(channel, controller, value)];
  const msb = controlChange(channel, controller, value >> 7);
  const lsb = controlChange(channel, controller + 32, value & 0x7f);
  return lsbFirst ? [lsb, msb] : [msb, lsb];
}
