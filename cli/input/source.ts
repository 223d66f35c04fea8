import { demand, reasonOf } from "../shell/permissions.ts";
import { quote } from "../shell/terminal.ts";
import { type Form, isUndecided, sniff } from "./sniff.ts";

const CHUNK_BYTES = 1024 * 1024;
/** The most that is read into memory at once, which is also the limit of a MIDI file. */
const MAX_BYTES = 64 * 1024 * 1024;

/** A file or standard input, of which enough has been read to tell what it holds. */
export interface Source {
  /** What messages call it. */
  readonly name: string;
  readonly form: Form;
  /** All its bytes, as they come. */
  readonly chunks: AsyncIterable<Uint8Array>;
}

/** Opens a file, or standard input for `-`. */
export async function openSource(path: string): Promise<Source> {
  const name = path === "-" ? "standard input" : quote(path);
  if (path !== "-") demand(`read ${name}`, { name: "read", path });
  const rest = read(path, name);
  let head: Uint8Array = new Uint8Array();
  while (isUndecided(head)) {
    const { done, value } = await rest.next();
    if (done) break;
    head = join([head, value]);
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* rest;
  }
  return { name, form: sniff(head), chunks: chunks() };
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
