import { formatTimecode, type MpeZone } from "../../mod.ts";
import { printable } from "../shell/terminal.ts";
import { shortPortName } from "../show/words.ts";
import type { Board } from "./board.ts";

/** A row for each input that has sent time code, and one for each MPE zone. */
export function statusRows(board: Board): string[] {
  const times = [...board.followers].flatMap(([port, { timecode, isRunning, isReversed }]) => {
    if (timecode === undefined) return [];
    const motion = isReversed ? "in reverse" : isRunning ? "running" : "stopped";
    const source = board.followers.size > 1 ? `, from ${printable(shortPortName(port))}` : "";
    const label = formatTimecode(timecode);
    return [`time code ${label} at ${timecode.framesPerSecond} fps, ${motion}${source}`];
  });
  return [...times, ...board.zones.map(zoneRow)];
}

function zoneRow({ zone, masterChannel, memberChannels, bendRange }: MpeZone): string {
  const [first, last] = [Math.min(...memberChannels), Math.max(...memberChannels)];
  const members = first === last ? `member ${first}` : `members ${first}-${last}`;
  return `MPE ${zone} zone: master ${masterChannel}, ${members}, bend range ${bendRange}`;
}
