import { Decoder } from "@tactus/midi";
import { UmpDecoder, UmpEncoder } from "../../src/ump/mod.ts";
import { timeInTurns } from "../compare.ts";
import type { Result } from "../result.ts";
import { checkCount, mixedTraffic } from "../traffic.ts";

export function measure(): Promise<Result[]> {
  const { chunks, messageCount } = mixedTraffic(400_000);
  const decoder = new Decoder();
  const batches = chunks.map((chunk) => decoder.decode(chunk));
  const sum = <Item>(items: readonly Item[], count: (item: Item) => number): number =>
    items.reduce((total, item) => total + count(item), 0);
  const packets = batches.map((batch) => new UmpEncoder().encode(batch));
  const encoder = new UmpEncoder();
  const umpDecoder = new UmpDecoder();

  function encodeEach(): number {
    let words = 0;
    for (const batch of batches) {
      for (let index = 0; index < batch.length; index++) {
        words += encoder.encode(batch[index]).length;
      }
    }
    return words;
  }
  // Banks and parameters fold several messages into one packet, so the count is a little less.
  const check = (work: string, count: number): void =>
    checkCount(work, Math.round(10 * count / messageCount), 10);
  const [decode, ...ours] = timeInTurns([
    () => check("decode", sum(chunks, (chunk) => decoder.decode(chunk).length)),
    () => check("arrays", sum(batches, (batch) => encoder.encode(batch).length) / 2),
    () => check("single messages", encodeEach() / 2),
    () => check("UmpDecoder", sum(packets, (words) => umpDecoder.decode(words).length)),
  ]);
  const speed = (ms: number): string => `${(messageCount / ms / 1000).toFixed(0)} M messages/s`;
  const works = [
    "`UmpEncoder`: mixed MIDI 1.0 to MIDI 2.0, each decoded chunk in one call",
    "`UmpEncoder`: the same, one message in each call",
    "`UmpDecoder`: those packets back to MIDI 1.0",
  ];
  const hasTarget = (index: number): boolean => index < 2;
  return Promise.resolve(works.map((work, index) => ({
    work,
    tactus: speed(ours[index]),
    beside: `\`decode\`: ${speed(decode)}`,
    outcome: `${(decode / ours[index]).toFixed(2)} times`,
    target: hasTarget(index) ? "a third" : "",
    met: !hasTarget(index) || decode / ours[index] >= 1 / 3,
  })));
}
