import { getHeapStatistics } from "node:v8";
import { Decoder } from "@tactus/midi";
import { compile, median, timeInTurns } from "../compare.ts";
import type { Result } from "../result.ts";
import { checkCount, CHUNK_BYTES, mixedTraffic, type Traffic } from "../traffic.ts";

const MESSAGES = 400_000;
const decoder = new Decoder();

// The callbacks use what they get, so that the engine cannot leave the work out.
const seen = { count: 0, checksum: 0 };
function onMessage(packed: number): void {
  seen.count++;
  seen.checksum ^= packed;
}
function onSysex(data: Uint8Array): void {
  onMessage(data.length);
}

function decodePacked(chunks: readonly Uint8Array[]): number {
  seen.count = 0;
  for (let index = 0; index < chunks.length; index++) {
    decoder.decodePacked(chunks[index], onMessage, onSysex);
  }
  return seen.count;
}

function decode(chunks: readonly Uint8Array[]): number {
  let count = 0;
  for (const chunk of chunks) count += decoder.decode(chunk).length;
  return count;
}

/**
 * Bytes that `work` adds to the heap, less what looking at the heap adds. The median leaves out
 * the rounds in which garbage is collected.
 */
function heapGrowth(work: () => void): number {
  const growth = (measured: () => void): number =>
    median(Array.from({ length: 101 }, () => {
      const before = getHeapStatistics().used_heap_size;
      measured();
      return getHeapStatistics().used_heap_size - before;
    }));
  return growth(work) - growth(() => {});
}

function allocation({ chunks }: Traffic): Result {
  const some = chunks.slice(0, 8);
  const count = decodePacked(some);
  const packed = heapGrowth(() => decodePacked(some));
  const objects = heapGrowth(() => decode(some));
  return {
    work: `\`decodePacked\`: heap allocated for ${count.toLocaleString("en")} messages`,
    tactus: `${packed} bytes`,
    beside: `\`decode\`: ${objects.toLocaleString("en")} bytes`,
    outcome: `${(packed / count).toFixed(2)} bytes a message`,
    target: "no allocation",
    // If the objects of `decode` do not show, the measure is blind.
    met: packed <= 0 && objects > count,
  };
}

export function measure(): Promise<Result[]> {
  const { alsa_decode } = Deno.dlopen(compile("alsa_decode", "-lasound"), {
    alsa_decode: { parameters: ["buffer", "isize", "isize"], result: "isize" },
  }).symbols;

  function compare(name: string, traffic: Traffic, targets: readonly number[]): Result[] {
    const { bytes, chunks, messageCount } = traffic;
    const alsa = () => Number(alsa_decode(bytes, BigInt(bytes.length), BigInt(CHUNK_BYTES)));
    const [peer, ...ours] = timeInTurns([
      () => checkCount("alsa-lib", alsa(), messageCount),
      () => checkCount("decodePacked", decodePacked(chunks), messageCount),
      () => checkCount("decode", decode(chunks), messageCount),
    ]);
    const speed = (time: number) => `${(bytes.length / time / 1000).toFixed(0)} MB/s`;
    return ["decodePacked", "decode"].map((method, index) => ({
      work: `\`${method}\`: ${name}`,
      tactus: speed(ours[index]),
      beside: `alsa-lib: ${speed(peer)}`,
      outcome: `${(peer / ours[index]).toFixed(2)} times`,
      target: index < targets.length ? `${targets[index]} times` : "",
      met: peer / ours[index] >= (targets[index] ?? 0),
    }));
  }

  const plain = mixedTraffic(MESSAGES);
  return Promise.resolve([
    ...compare("mixed channel messages, running status, 4 KiB chunks", plain, [2, 0.8]),
    ...compare("the same with SysEx as a fifth of the bytes", mixedTraffic(MESSAGES, 2), []),
    allocation(plain),
  ]);
}
