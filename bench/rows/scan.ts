import { Decoder, type Message, MidiState, ParameterScanner } from "@tactus/midi";
import { median } from "../compare.ts";
import type { Result } from "../result.ts";
import { checkCount, nrpnTraffic } from "../traffic.ts";

const TARGET = 0.7;
const ROUNDS = 21;
const WARM_UPS = 5;

const decoder = new Decoder();
const scanner = new ParameterScanner({ timeout: 10 });
const state = new MidiState();
/** Results are kept here, so that the engine cannot leave out making them. */
const kept: { changes: readonly unknown[] } = { changes: [] };

/** Gives the number of changes. With no `time`, the scanner reads the system clock. */
function scan(messages: readonly Message[], time: number | undefined): number {
  let count = 0;
  for (let index = 0; index < messages.length; index++) {
    const changes = scanner.feed(messages[index], time);
    if (changes.length > 0) kept.changes = changes;
    count += changes.length;
  }
  return count;
}

function track(messages: readonly Message[]): void {
  for (let index = 0; index < messages.length; index++) state.feed(messages[index]);
}

export function measure(): Promise<Result[]> {
  const { chunks, messageCount } = nrpnTraffic(400_000);

  // As in an input, each chunk goes through every stage before the next one is decoded.
  function round(scanTime: () => number | undefined): number[] {
    const times = [0, 0, 0];
    let changes = 0;
    for (const chunk of chunks) {
      const start = performance.now();
      const messages = decoder.decode(chunk);
      const decoded = performance.now();
      changes += scan(messages, scanTime());
      const scanned = performance.now();
      track(messages);
      times[2] += performance.now() - scanned;
      times[1] += scanned - decoded;
      times[0] += decoded - start;
    }
    checkCount("ParameterScanner", changes, messageCount / 4);
    return times;
  }

  function medians(scanTime: () => number | undefined): number[] {
    const rounds = Array.from({ length: WARM_UPS + ROUNDS }, () => round(scanTime)).slice(WARM_UPS);
    return [0, 1, 2].map((stage) => median(rounds.map((times) => times[stage])));
  }

  function result(work: string, time: number, decodeTime: number, hasTarget: boolean): Result {
    const speed = (each: number) => `${(messageCount / each / 1000).toFixed(0)} million messages/s`;
    return {
      work,
      tactus: speed(time),
      beside: `\`decode\`: ${speed(decodeTime)}`,
      outcome: `${(decodeTime / time).toFixed(2)} times`,
      target: hasTarget ? `${TARGET} times` : "",
      met: !hasTarget || decodeTime / time >= TARGET,
    };
  }

  const [decoding, scanning, tracking] = medians(() => performance.now());
  const [decodingAgain, scanningByClock] = medians(() => undefined);
  checkCount("MidiState", Math.sign(state.channel(16).nrpns.size), 1);
  return Promise.resolve([
    result("`ParameterScanner`: NRPN traffic with arrival times", scanning, decoding, true),
    result(
      "`ParameterScanner`: the same, reading the clock",
      scanningByClock,
      decodingAgain,
      false,
    ),
    result("`MidiState`: NRPN traffic", tracking, decoding, true),
  ]);
}
