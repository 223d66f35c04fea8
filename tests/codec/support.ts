import { Decoder, encode } from "@tactus/midi";
import { toHex } from "../support/traffic.ts";

export const bytesOf = (hex) =>
  Uint8Array.from(hex.match(/[\da-f]{2}/g) ?? [], (pair) => parseInt(pair, 16));

export const hexOfMessages = (messages) => messages.map((message) => toHex(encode(message)));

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
