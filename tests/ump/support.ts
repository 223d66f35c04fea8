import { UmpDecoder } from "@tactus/midi/ump";

/** Words from text such as "40903c00 ffff0000". */
export const words = (text) => text.split(" ").map((word) => parseInt(word, 16));
export const hex = (words) => Array.from(words, (word) => word.toString(16).padStart(8, "0"));

export function readCases(name) {
  return Deno.readTextFileSync(new URL(`../cases/${name}.jsonl`, import.meta.url))
    .trim().split("\n").map((line) => JSON.parse(line));
}

export const messagesIn = (words) => new UmpDecoder().decode(words).map(({ message }) => message);
