// Which output each event of a song goes to.
import type { Score } from "../../file/score.ts";
import { quote } from "../../message/check.ts";
import { isMessageType } from "../../message/table.ts";
import type { Output } from "../../port/ports.ts";
import { checkPort } from "../check_port.ts";

const ACTION = "create a player";
/** A `midiPort` event has one byte. */
const MAX_OUTPUTS = 256;

/** The outputs of a player. A "port" in this folder is an index in `outputs`. */
export interface Outputs {
  /** Each output once, however many port numbers of the file it stands for. */
  readonly outputs: readonly Output[];
  /** The port for each `midiPort` number; absent if one output takes all tracks. */
  readonly portOfNumber: readonly number[] | undefined;
}

/** Checks what a player was given to play on. */
export function checkOutputs(given: Output | readonly Output[]): Outputs {
  if (!Array.isArray(given)) {
    checkPort(ACTION, "output", given);
    return { outputs: [given as Output], portOfNumber: undefined };
  }
  if (given.length === 0 || given.length > MAX_OUTPUTS) {
    throw new RangeError(
      `Cannot ${ACTION} as it needs 1 to ${MAX_OUTPUTS} outputs: received ${given.length}`,
    );
  }
  const outputs: Output[] = [...new Set(given)];
  for (const output of outputs) {
    checkPort(ACTION, "output", output);
    if (output.scheduler.clock === outputs[0].scheduler.clock) continue;
    throw new TypeError(
      `Cannot ${ACTION} as outputs ${quote(outputs[0].name)} and ${quote(output.name)} are on ` +
        "different clocks",
    );
  }
  return { outputs, portOfNumber: given.map((output) => outputs.indexOf(output)) };
}

/** The port of each event. A `midiPort` event holds for its track from its own tick on. */
export function assignPorts(score: Score, portOfNumber: readonly number[]): Uint8Array {
  const { messages, tracks, ticks } = score;
  const numbers = new Uint8Array(messages.length);
  const numberOfTrack = new Map<number, number>();
  for (let index = 0; index < messages.length; index++) {
    const message = messages[index];
    const track = tracks[index];
    if (message.type === "midiPort") {
      // Some programs write a track's program change before its first port.
      const isFirst = !numberOfTrack.has(track);
      numberOfTrack.set(track, message.port);
      for (
        let at = index - 1;
        isFirst && tracks[at] === track && ticks[at] === ticks[index];
        at--
      ) {
        numbers[at] = message.port;
      }
    }
    numbers[index] = numberOfTrack.get(track) ?? 0;
  }
  return numbers.map((number, index) => {
    if (number < portOfNumber.length) return portOfNumber[number];
    if (!isMessageType(messages[index].type)) return 0;
    throw new RangeError(
      `Cannot ${ACTION} as track ${tracks[index]} is for port ${number}, and the last output is ` +
        `for port ${portOfNumber.length - 1} (an output may be given more than once)`,
    );
  });
}
