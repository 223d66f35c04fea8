import type { Source } from "./source.ts";

/** Room for the longest SysEx, written as "0x7F, " for each byte. */
const LONGEST_LINE = 8 * 1024 * 1024;

/** The lines of a text, in batches as they come. They may end in LF, CRLF or CR. */
export async function* readLines({ name, form, chunks }: Source): AsyncGenerator<string[]> {
  if (form === "utf-32") throw new Error(`Cannot read ${name} as it is UTF-32: save it as UTF-8`);
  const decoder = new TextDecoder(form);
  let unfinished = "";
  let endedInReturn = false;
  for await (const chunk of chunks) {
    const text = decoder.decode(chunk, { stream: true });
    if (text === "") continue;
    const lines = text.slice(endedInReturn && text[0] === "\n" ? 1 : 0).split(/\r\n?|\n/);
    endedInReturn = text.endsWith("\r");
    lines[0] = unfinished + lines[0];
    if (lines[0].length > LONGEST_LINE) {
      throw new Error(`Cannot read ${name} as it has a line of over ${LONGEST_LINE} characters`);
    }
    unfinished = lines.pop() ?? "";
    yield lines;
  }
  yield [unfinished + decoder.decode()];
}
