import { Decoder, isMetaMessage, type Message, type NoteNameOptions } from "../../mod.ts";
import { BinaryReader } from "./binary.ts";
import { describeFault, type Entry, type Fault, LineError } from "./entry.ts";
import { LineReader } from "./line_reader.ts";
import { readLines } from "./lines.ts";
import { type Source, unreadable } from "./source.ts";

export interface ReadOptions {
  readonly names: NoteNameOptions;
  /** Hears of bytes that make no message, and reading goes on. Without it, they are an error. */
  readonly onFault?: (fault: Fault) => void;
  /** Hears of what is passed over without harm, such as filler. Without it, that is an error. */
  readonly onNotice?: (fault: Fault) => void;
  /** Hears why a line cannot be read, and reading goes on: at a terminal, it can be typed again. */
  readonly onTypo?: (message: string) => void;
}

/** The function that ends the reading of `source` with an error for a fault. */
export function refuser({ name }: Source): (fault: Omit<Fault, "kind">) => never {
  return (fault) => {
    throw new Error(`Cannot read ${name}, ${describeFault({ kind: "refused", ...fault })}`);
  };
}

/** What a source of raw bytes or of text holds, in batches as they come. */
export function readEntries(source: Source, options: ReadOptions): AsyncGenerator<Entry[]> {
  if (source.foreign !== undefined) throw unreadable(source);
  if (source.form === "song") throw unreadable({ ...source, foreign: "a MIDI file" });
  const isBinary = source.form === "binary" || source.form === "raw";
  return isBinary ? readBytes(source, options) : readText(source, options);
}

/** The messages of a source that can be sent, in batches as they come. Times are dropped. */
export async function* readMessages(
  source: Source,
  options: ReadOptions,
): AsyncGenerator<Message[]> {
  const { onFault = refuser(source), onNotice } = options;
  let line: number | undefined;
  let hasToldOfSong = false;
  // A file's packets are bytes as on a cable, so that they join into whole messages.
  const packets = new Decoder({
    onProblem: ({ kind, description }) => onFault({ kind, line, description }),
  });
  for await (const entries of readEntries(source, options)) {
    const batch: Message[] = [];
    for (const entry of entries) {
      line = entry.line;
      for (const message of entry.messages) {
        if (message.type === "sysexStart" || message.type === "sysexEscape") {
          if (message.type === "sysexStart") packets.decode([0xf0]);
          for (const whole of packets.decode(message.data)) batch.push(whole);
        } else if (!isMetaMessage(message)) batch.push(message);
        else if (!hasToldOfSong) {
          hasToldOfSong = true;
          const description =
            'Meta events and times are left out: "tactus play" keeps a song in time';
          onNotice?.({ kind: "metaEvent", line, description });
        }
      }
    }
    yield batch;
  }
  packets.end();
}

async function* readBytes(source: Source, options: ReadOptions): AsyncGenerator<Entry[]> {
  const { onFault = refuser(source), onNotice = refuser(source) } = options;
  const { form, isSyx, offset = 0 } = source;
  if (offset > 0) {
    onNotice({ kind: "strayData", offset: 0, description: "Passed over a MacBinary header" });
  }
  const kind = form === "raw" ? "raw" : isSyx ? "syx" : "cable";
  const reader = new BinaryReader({ kind, offset, onFault, onFiller: onNotice });
  for await (const chunk of source.chunks) yield [{ messages: reader.read(chunk) }];
  reader.end();
}

async function* readText(source: Source, options: ReadOptions): AsyncGenerator<Entry[]> {
  const { names, onFault, onTypo } = options;
  const reader = new LineReader(({ kind, description }, line) => {
    if (onFault === undefined) throw new LineError(line, description);
    onFault({ kind, line, description });
  }, names);
  const read = (line: string): Entry => {
    try {
      return reader.read(line);
    } catch (error) {
      if (onTypo === undefined) throw error;
      onTypo((error as LineError).message);
      return { messages: [] };
    }
  };
  try {
    for await (const lines of readLines(source)) yield lines.map(read);
    reader.end();
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
    refuser(source)({ line: error.line, description: error.message });
  }
}
