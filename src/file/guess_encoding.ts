// The same bytes are valid in many encodings: "én" is also a kanji. So the texts of a file are read
// in each encoding, and the reading that is most like a language wins. Costs are in bits.
import { isMoreJapaneseThanWestern } from "./japanese_or_western.ts";
import * as languages from "./languages.ts";
import { type Decode, decoderFor } from "./text_decoders.ts";

/** An encoding, its language, and a cost for how rarely MIDI files use it. */
type Candidate = readonly [
  encoding: string,
  language: languages.Language | "western",
  rarity: number,
];

/** In order of rarity. */
const CANDIDATES: readonly Candidate[] = [
  ["windows-1252", "western", 0],
  ["shift_jis", languages.JAPANESE_IN_SHIFT_JIS, 0],
  ["gbk", languages.CHINESE_IN_GBK, 4],
  ["big5", languages.CHINESE_IN_BIG5, 4],
  ["euc-kr", languages.KOREAN, 4],
  ["windows-1251", languages.CYRILLIC, 4],
  ["utf-8", languages.ANY_IN_UTF8, 6],
  ["windows-1258", languages.VIETNAMESE, 7],
  ["windows-1250", languages.CENTRAL_EUROPEAN, 7],
  ["windows-1254", languages.TURKISH, 8],
  ["macintosh", "western", 9],
  ["euc-jp", languages.JAPANESE_IN_EUC, 10],
  ["windows-1253", languages.GREEK, 10],
  ["windows-1255", languages.HEBREW, 10],
  ["windows-1257", languages.BALTIC, 10],
  ["koi8-r", languages.CYRILLIC, 11],
  ["ibm866", languages.CYRILLIC, 11],
  ["vni", languages.VIETNAMESE, 11],
  ["tcvn3", languages.VIETNAMESE, 11],
  ["viscii", languages.VIETNAMESE, 13],
  ["windows-874", languages.THAI, 13],
  ["windows-1256", languages.ARABIC, 14],
];

/** A guess is doubtful if another reading costs less than this much more. */
const DOUBT = 11;
/** The same for Windows-1252 and Shift-JIS, which are nearly always right when they win. */
const DOUBT_IF_USUAL = 5;
/** What the less likely of Windows-1252 and Shift-JIS costs more. */
const OUTVOTED = 8;
/** The cost of UTF-8 in a file whose other texts are not. */
const MIXED = 6;
/** The same for a text that could be a syllable of a lyric. */
const MIXED_SYLLABLE = 14;
/** A rare encoding is chosen only if it costs this much less than Windows-1252 and Shift-JIS. */
const LEAD = 4;
/** A guess is doubtful if it costs more than this for each byte that is not ASCII. */
const POOR_FIT = 12;
/** More text than this adds time, and no certainty. */
const SAMPLE_BYTES = 2048;

/** The likeliest encoding of some texts. */
export interface Guess {
  readonly encoding: string;
  readonly isDoubtful: boolean;
  /** Another encoding that fits nearly as well, and gives other text. */
  readonly rival?: string;
}

interface Reading {
  readonly encoding: string;
  readonly rarity: number;
  readonly cost: number;
  readonly text: string;
}

/** The texts, each once: a syllable that a song repeats is no new evidence. */
function sampleOf(texts: readonly Uint8Array[]): Uint8Array[] {
  const sample = new Map<string, Uint8Array>();
  let room = SAMPLE_BYTES;
  for (const text of texts) {
    // A long text may be ASCII for most of its length.
    const start = Math.max(0, text.findIndex((byte) => byte > 0x7f) - 16);
    const part = text.subarray(start, start + SAMPLE_BYTES);
    const key = part.join();
    if (!sample.has(key)) room -= part.length;
    sample.set(key, part);
    if (room <= 0) break;
  }
  return [...sample.values()];
}

/** The readings that may win or raise a doubt, cheapest first. */
function readingsOf(sample: readonly Uint8Array[]): Reading[] {
  const readings: Reading[] = [];
  const outvoted = isMoreJapaneseThanWestern(sample) ? "windows-1252" : "shift_jis";
  let ceiling = Infinity;
  for (const [encoding, given, usualRarity] of CANDIDATES) {
    const rarity = encoding === outvoted ? OUTVOTED : usualRarity;
    if (rarity >= ceiling) continue;
    let decode: Decode;
    try {
      decode = decoderFor("guess the encoding", encoding);
    } catch {
      // Some runtimes are built with few encodings.
      continue;
    }
    const language = given === "western"
      ? languages.westernLanguageOf(sample.map((part) => decode(part)).join(""))
      : given;
    let [cost, text] = [rarity, ""];
    for (let index = 0; index < sample.length && cost < ceiling; index++) {
      const part = decode(sample[index]);
      cost += languages.costOfText(language, part, decode);
      text += part;
    }
    if (cost >= ceiling) continue;
    readings.push({ encoding, rarity, cost, text });
    ceiling = Math.min(ceiling, cost + DOUBT);
  }
  return readings.filter(({ cost }) => cost < ceiling).sort((a, b) => a.cost - b.cost);
}

/** Most files have only a © or a few common accents inside words, and need no other reading. */
function isPlainlyWestern(bytes: Uint8Array): boolean {
  const isSmallLetter = (byte: number): boolean => byte >= 0x61 && byte <= 0x7a;
  return bytes.every((byte, at) => {
    if (byte < 0x80) return byte >= 0x20 || byte === 0x0a || byte === 0x0d;
    const [before, after] = [bytes[at - 1] ?? 0, bytes[at + 1] ?? 0];
    if (before > 0x7f || after > 0x7f) return false;
    if (byte === 0xa9) return after < 0x40;
    return "áäåéíóöúüß".includes(String.fromCharCode(byte)) &&
      (isSmallLetter(before) || isSmallLetter(after));
  });
}

/** A row of the five vowels, as in "àéîõü", shows off accents. It would pass for a Russian word. */
function isRowOfVowels(bytes: Uint8Array): boolean {
  return bytes.length < 64 &&
    /^[ -~]*(?:[À-Å][È-Ë][Ì-Ï][Ò-Ö][Ù-Ü][ -~]*)+$/i.test(String.fromCharCode(...bytes));
}

/** Judges the texts of one file that are not UTF-8. `utf16` is set if others were in UTF-16. */
export function guessEncoding(texts: readonly Uint8Array[], utf16?: string): Guess {
  if (utf16 !== undefined && texts.every(({ length }) => length % 2 === 0)) {
    return { encoding: utf16, isDoubtful: true };
  }
  const words = texts.filter((text) => !isRowOfVowels(text));
  if (words.every(isPlainlyWestern)) return { encoding: "windows-1252", isDoubtful: false };
  const readings = readingsOf(sampleOf(words));
  const [cheapest] = readings;
  const { encoding, cost, rarity, text } =
    readings.find(({ rarity, cost }) => rarity === 0 && cost < cheapest.cost + LEAD) ?? cheapest;
  const ceiling = cost + (rarity === 0 ? DOUBT_IF_USUAL : DOUBT);
  const rival = readings.find((other) => other.text !== text && other.cost < ceiling)?.encoding;
  return { encoding, isDoubtful: rival !== undefined || fitsPoorly(text, cost - rarity), rival };
}

/** The best reading may still be wrong, if the true encoding is no candidate. */
function fitsPoorly(text: string, cost: number): boolean {
  // Controls other than white space and padding are the mark of binary data or of UTF-16.
  if (/[^\P{Cc}\0\t\n\r]/u.test(text)) return true;
  const ascii = text.replace(/\P{ASCII}/gu, "");
  const others = text.length - ascii.length;
  const wide = text.replace(/[^\u3000-\uff5e]/g, "").length;
  const costOfOthers = [...ascii].reduce((rest, char) => rest - languages.costOfAscii(char), cost);
  return costOfOthers > 4 + POOR_FIT * (others + wide / 3);
}

/**
 * Whether a text that is valid UTF-8 is so by chance, and is in the encoding of the rest of its
 * file. One in ten Chinese or Korean syllables is, and lyrics come one syllable at a time.
 */
export function isUtf8ByChance(text: string, bytes: Uint8Array, encoding: string): boolean {
  const language = CANDIDATES.find(([name]) => name === encoding)?.[1];
  if (language === undefined || language === "western") return false;
  const decode = decoderFor("guess the encoding", encoding);
  const cost = languages.costOfText(language, decode(bytes), decode);
  const mixed = encoding === "shift_jis" || /[a-z]/i.test(text) ? MIXED : MIXED_SYLLABLE;
  return [
    languages.westernLanguageOf(text),
    languages.CENTRAL_EUROPEAN,
    languages.CYRILLIC,
    languages.GREEK,
  ]
    .every((other) => cost < mixed + languages.costOfText(other, text, decode));
}
