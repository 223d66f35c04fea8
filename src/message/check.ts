// Controls, and the marks that break or reorder a line, would act on a terminal.
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/**
 * Makes the name of a track or a port safe to print. Each control character, and each mark that
 * breaks or reorders a line, becomes an escape such as `\u001b`.
 */
export function escapeControls(text: string): string {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot escape controls as it takes text: received ${show(text)}`);
  }
  return text.replace(
    UNPRINTABLE,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Puts text from a file, a device or a user in quotes, with nothing left that a terminal obeys. */
export function quote(text: string): string {
  return escapeControls(JSON.stringify(text));
}

/** A byte as two hex digits. */
export function hex(byte: number): string {
  return byte.toString(16).toUpperCase().padStart(2, "0");
}

/** Shows a wrong value in an error message. */
export function show(value: unknown): string {
  if (typeof value === "string") return quote(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  return Array.isArray(value) || ArrayBuffer.isView(value) ? "an array" : "an object";
}

/** The error for a value that is not what `expected` says: a `TypeError` unless it is a number. */
export function badNumber(action: string, name: string, expected: string, value: unknown): Error {
  const Kind = typeof value === "number" ? RangeError : TypeError;
  return new Kind(`Cannot ${action} as ${name} must be ${expected}: received ${show(value)}`);
}

/** Gives back `value` if it is a whole number from `min` to `max`, and throws otherwise. */
export function checkInteger(
  action: string,
  name: string,
  value: unknown,
  min: number,
  max: number,
): number {
  const inRange = typeof value === "number" && value >= min && value <= max;
  // Adding 0 turns -0 into 0, which a deep comparison would tell apart.
  if (inRange && Number.isInteger(value)) return value + 0;
  throw badNumber(action, name, `${inRange ? "a whole number, " : ""}${min} to ${max}`, value);
}

/** Gives back `value` if it is a channel, and throws otherwise. */
export function checkChannel(action: string, value: unknown): number {
  return checkInteger(action, "channel", value, 1, 16);
}

/** Gives back `value` if it is a point in time, and throws otherwise. */
export function checkTime(action: string, name: string, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw badNumber(action, name, "a finite number of milliseconds", value);
}

/** Gives back `value` if it is a length of time, and throws otherwise. */
export function checkDuration(action: string, name: string, value: unknown): number {
  if (checkTime(action, name, value) >= 0) return value as number;
  throw badNumber(action, name, "0 or more milliseconds", value);
}

/** Gives back `value` if it is `true` or `false`, and throws otherwise. */
export function checkBoolean(action: string, name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new TypeError(`Cannot ${action} as ${name} must be true or false: received ${show(value)}`);
}

/** Gives back `data` if it is bytes, and throws otherwise. */
export function checkData(action: string, data: unknown): Uint8Array {
  if (data instanceof Uint8Array) return data;
  throw new TypeError(`Cannot ${action} as data must be a Uint8Array: received ${show(data)}`);
}

/** Throws unless `value` can be called. */
export function checkFunction(action: string, name: string, value: unknown): void {
  if (typeof value === "function") return;
  throw new TypeError(`Cannot ${action} as ${name} must be a function: received ${show(value)}`);
}

/** Throws unless `options` is an object: a bare value or a clock in its place would be ignored. */
export function checkOptions(action: string, options: unknown): void {
  if (typeof options === "object" && options !== null && !("setTimer" in options)) return;
  const received = options instanceof Object && "setTimer" in options
    ? "a clock (write { clock })"
    : show(options);
  throw new TypeError(`Cannot ${action} as options must be an object: received ${received}`);
}

/** As {@link checkOptions}, and throws on an option that is not `known`, which is mostly a typo. */
export function checkKnownOptions(
  action: string,
  options: unknown,
  known: readonly string[],
): void {
  checkOptions(action, options);
  if (Array.isArray(options)) {
    throw new TypeError(`Cannot ${action} as options must be an object: received an array`);
  }
  const unknown = Object.keys(options as object).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new TypeError(
    `Cannot ${action} as it has no option ${show(unknown)} (known: ${known.join(", ")})`,
  );
}
