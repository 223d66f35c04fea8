/** A Standard MIDI File, bytes as on a cable, or text in one of these encodings. */
export type Form = "song" | "binary" | "utf-8" | "utf-16le" | "utf-16be" | "utf-32";

const SAMPLE_BYTES = 4096;

/** Blank lines and comments, then the first line of a song as `dump` or `convert` prints it. */
const PRINTED_SONG = /^(?:\s|(?:#|\/\/|```).*[\r\n])*(?:(format\s+\d)|\{.*"event"\s*:\s*"file")/i;

const PRINTED_LINE = /^\s*(\{\s*"\w+"\s*:|[\d:]+\.\d{3} |Listening to ")/;

/** Whether these first bytes are too few to tell the form. A whole message or line is enough. */
export function isUndecided(head: Uint8Array): boolean {
  if (head.length >= 4 || head.includes(0x0a)) return false;
  return head.length === 0 || head[0] < 0x80 || [0xef, 0xfe, 0xff].includes(head[0]);
}

/** Tells from its first bytes what a source holds. */
export function sniff(head: Uint8Array): Form {
  const sample = head.subarray(0, SAMPLE_BYTES);
  const letters = String.fromCharCode(...sample);
  // MIDI that starts with a status byte is no song, whatever a SysEx in it spells.
  if (/^(MThd|RIFF)/.test(letters) || (sample[0] < 0x80 && letters.includes("MThd\0"))) {
    return "song";
  }
  if (letters.startsWith("\xff\xfe\0\0") || letters.startsWith("\0\0\xfe\xff")) return "utf-32";
  if (letters.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (/^(\xff\xfe|\xfe\xff)/.test(letters) || sample.includes(0)) {
    for (const encoding of ["utf-16le", "utf-16be"] as const) {
      // A byte-order mark is also a System Reset and an Active Sensing, so the rest must be text.
      const text = new TextDecoder(encoding).decode(sample, { stream: true });
      if (sample.length >= 2 && isMostlyAscii(text)) return encoding;
    }
  }
  const text = new TextDecoder().decode(sample);
  // A patch is often mostly letters, and filler before it is white space.
  if (/^[^#/]*?\xf0[^\x80-\xff]*\xf7/.test(letters) || endsInSysex(sample)) return "binary";
  return sample[0] >= 0x80 && text[0] === "\ufffd" || !isMostlyAscii(text) ? "binary" : "utf-8";
}

/** A bank can be longer than the sample. Its low bytes tell it from a text with an F0 letter. */
function endsInSysex(sample: Uint8Array): boolean {
  const last = sample.findLastIndex((byte) => byte >= 0x80);
  return sample[last] === 0xf0 && sample.subarray(last).some((byte) => byte < 0x09);
}

/** Whether these first bytes of a text are a song as `dump` or `convert` prints it, and in what. */
export function printedSongIn(head: Uint8Array, form: Form): "text" | "json" | undefined {
  if (form !== "utf-8" && form !== "utf-16le" && form !== "utf-16be") return undefined;
  const text = new TextDecoder(form).decode(head.subarray(0, SAMPLE_BYTES));
  const match = PRINTED_SONG.exec(withoutInvisible(text));
  return match === null ? undefined : match[1] === undefined ? "json" : "text";
}

/** Comments, lyrics and names of ports may be in any language. The rest of a text is ASCII. */
function isMostlyAscii(text: string): boolean {
  const visible = withoutInvisible(text);
  if (PRINTED_SONG.test(visible) || PRINTED_LINE.test(visible)) return true;
  const controls = visible.replace(/[\s\P{Cc}]/gu, "");
  const content = visible.replace(/(^|\s)(#|\/\/).*/g, "").replace(/\s/g, "");
  // Status bytes are invalid UTF-8. Where there are any, only words count as text.
  const odd = content.replace(content.includes("\ufffd") ? /[\w,=]/g : /[!-~]/g, "");
  return controls.length <= visible.length / 20 && odd.length <= content.length / 4;
}

/** Drops what editors and terminals leave in text: marks of no width, Ctrl-Z and colours. */
export function withoutInvisible(text: string): string {
  // deno-lint-ignore no-control-regex
  return withoutColours(text).replace(/[\ufeff\u200b-\u200f\u2060\u00ad\x1a]/g, "");
}

export function withoutColours(text: string): string {
  // deno-lint-ignore no-control-regex
  return text.replace(/\x1b\[[\d;]{0,32}m/g, "");
}
