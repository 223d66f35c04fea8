import { Decoder, encode } from "@tactus/midi";

export const bytesOf = (hex) =>
  Uint8Array.from(hex.match(/[\da-f]{2}/g) ?? [], (pair) => parseInt(pair, 16));

export const hexOf = (bytes) =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

export const hexOfMessages = (messages) => messages.map((message) => hexOf(encode(message)));

export const cases = Deno.readTextFileSync(new URL("../cases/decoder.jsonl", import.meta.url))
  .trim().split("\n").map((line) => JSON.parse(line));

/** Decodes a whole stream; a problem reads as "kind@offset". */
export function decodeAll(chunks, options = {}) {
  const problems = [];
  const onProblem = ({ kind, offset }) => problems.push(`${kind}@${offset}`);
  const decoder = new Decoder({ ...options, onProblem });
  const messages = chunks.flatMap((chunk) => decoder.decode(chunk));
  decoder.end();
  return { messages, problems };
}
