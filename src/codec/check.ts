import { checkInteger, show } from "../message/check.ts";

/** Gives back `bytes` as a `Uint8Array`, and throws unless it is one or an array of bytes. */
export function checkBytes(action: string, bytes: Uint8Array | readonly number[]): Uint8Array {
  if (bytes instanceof Uint8Array) return bytes;
  if (!Array.isArray(bytes)) {
    throw new TypeError(
      `Cannot ${action} as bytes must be a Uint8Array or an array: received ${show(bytes)}`,
    );
  }
  return Uint8Array.from(
    bytes,
    (byte, index) =>
      typeof byte === "number" && (byte & 0xff) === byte
        ? byte
        : checkInteger(action, `bytes[${index}]`, byte, 0, 255),
  );
}
