import { demand, reasonOf } from "../shell/permissions.ts";
import { quote } from "../shell/terminal.ts";
import { foreignKind, isNoise } from "./foreign.ts";
import { MAC_BINARY_HEADER_BYTES, macBinaryLength } from "./mac_binary.ts";
import { type Form, isUndecided, printedSongIn, sniff } from "./sniff.ts";

const CHUNK_BYTES = 1024 * 1024;
/** The most that is read into memory at once, which is also the limit of a MIDI file. */
const MAX_BYTES = 64 * 1024 * 1024;
const NOISE = 'neither MIDI nor text: "tactus dump --binary" decodes it all the same';

/** A file or standard input, of which enough has been read to tell what it holds. */
export interface Source {
  /** What errors call it. */
  readonly name: string;
  /** `"raw"` is for bytes that the user has declared to be MIDI as on a cable. */
  readonly form: Form | "raw";
  /** All its bytes, as they come. */
  readonly chunks: AsyncIterable<Uint8Array>;
  /** What it is if it is no MIDI, and the way out, as in "a zip archive: unpack it first". */
  readonly foreign?: string;
  /** Set for a song as `dump` or `convert` prints it. */
  readonly printedSong?: "text" | "json";
  /** Whether its name or its MacBinary header says that it is a file of SysEx. */
  readonly isSyx?: boolean;
  /** The length of the MacBinary header that `chunks` leaves out. */
  readonly offset?: number;
}

/** Opens a file, or standard input for `-`. */
export function openSource(path: string, { isRaw = false } = {}): Promise<Source> {
  const name = path === "-" ? "standard input" : quote(path);
  if (path !== "-") demand(`read ${name}`, { name: "read", path });
  const chunks = read(path, name);
  if (isRaw) return Promise.resolve({ name, form: "raw", chunks });
  return identify(name, chunks, /\.syx$/i.test(path));
}

/** Reads the first of `rest`, and tells from it what the bytes are. */
export async function identify(
  name: string,
  rest: AsyncGenerator<Uint8Array, void>,
  isSyx: boolean,
): Promise<Source> {
  let head: Uint8Array = new Uint8Array();
  while (isUndecided(head)) {
    const { done, value } = await rest.next();
    if (done) break;
    head = join([head, value]);
  }
  async function* chunks(start: number, length: number): AsyncGenerator<Uint8Array> {
    try {
      yield head.subarray(start, start + length);
      let left = start + length - head.length;
      for await (const chunk of rest) {
        if (left <= 0) break;
        yield chunk.subarray(0, left);
        left -= chunk.length;
      }
    } finally {
      await rest.return();
    }
  }
  const wrapped = macBinaryLength(head);
  if (wrapped !== undefined) {
    const offset = MAC_BINARY_HEADER_BYTES;
    return { name, form: "binary", chunks: chunks(offset, wrapped), isSyx: true, offset };
  }
  const form = sniff(head);
  const foreign = foreignKind(head, form === "utf-8") ??
    (form === "binary" && isNoise(head) ? NOISE : undefined);
  const printedSong = printedSongIn(head, form);
  return { name, form, chunks: chunks(0, Infinity), foreign, printedSong, isSyx };
}

/** The error for a source that is `foreign`. */
export function unreadable({ name, foreign }: Source): Error {
  return new Error(`Cannot read ${name} as it is ${foreign}`);
}

/** The same source, for a reader that keeps all of it. */
export function limited(source: Source): Source {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let length = 0;
    for await (const chunk of source.chunks) {
      length += chunk.length;
      if (length > MAX_BYTES) throw new Error(`Cannot read ${source.name} as it is over 64 MiB`);
      yield chunk;
    }
  }
  return { ...source, chunks: chunks() };
}

export function join(chunks: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
}

async function* read(path: string, name: string): AsyncGenerator<Uint8Array, void> {
  try {
    using file = path === "-" ? undefined : await Deno.open(path);
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let length; (length = await (file ?? Deno.stdin).read(buffer)) !== null;) {
      yield buffer.slice(0, length);
    }
  } catch (cause) {
    throw new Error(`Cannot read ${name}: ${reasonOf(cause)}`, { cause });
  }
}
