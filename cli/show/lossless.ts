// The lines that `convert` writes. Unlike those of `dump`, they keep SysEx packets apart and give
// the bytes of text that is not UTF-8. A track's lines stand together, and no column depends on
// other lines, so that a change to a song is a small change to its text.
import {
  type FileMessage,
  formatHex,
  type MidiFile,
  type NoteNameOptions,
  TempoMap,
} from "../../mod.ts";
import { plain, quote } from "../shell/terminal.ts";
import { describe } from "./describe.ts";
import { headerJson, headerLine } from "./song_header.ts";
import { rounded } from "./words.ts";

export function* songLines(
  file: MidiFile,
  json: boolean,
  names: NoteNameOptions,
): Generator<string> {
  const map = new TempoMap(file);
  const columns = (tick: unknown, track: unknown): string =>
    `${`${tick}`.padStart(8)}  ${`${track}`.padStart(5)}  `;
  if (json) yield headerJson(file, map.duration);
  else yield* [headerLine(file), `${columns("tick", "track")}message`];
  let start = 0;
  for (const [track, events] of file.tracks.entries()) {
    if (!json && track > 0) yield "";
    for (const { tick: tickInTrack, message } of events) {
      const tick = start + tickInTrack;
      yield json
        ? quote({ event: "message", time: rounded(map.timeAt(tick)), tick, track, message })
        : columns(tick, track) + textOf(message, names);
    }
    if (file.format === 2) start += events.at(-1)?.tick ?? 0;
  }
}

export function* messageLines(
  messages: readonly FileMessage[],
  json: boolean,
  names: NoteNameOptions,
): Generator<string> {
  for (const message of messages) {
    yield json ? quote({ event: "message", message }) : textOf(message, names);
  }
}

function textOf(message: FileMessage, names: NoteNameOptions): string {
  const text = describe(message, plain, names);
  if (!("original" in message) || message.original === undefined) return text;
  const { encoding, bytes } = message.original;
  return `${text} encoding=${encoding} bytes=${formatHex(bytes).replaceAll(" ", "")}`;
}
