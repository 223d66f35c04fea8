import { assertEquals, assertThrows } from "@std/assert";
import { parseMidiFile, writeMidiFile } from "@tactus/midi";
import { at, digits, fileOf, hex } from "./support.ts";

const withTexts = (...texts) =>
  fileOf(texts.map((text) => `00 ff05 ${digits(hex(text).length, 1)} ${text}`).join(" "));
const textsOf = (bytes, options) =>
  parseMidiFile(bytes, options).tracks[0].slice(0, -1).map(({ message }) => message.text);

Deno.test("Western text is Windows-1252, also where it would be valid Shift-JIS", () => {
  const cases = {
    "'T' e9 'nor'": "Ténor",
    "e9 'l' e8 've'": "élève",
    "'It' 92 's'": "It’s",
    "92 's '": "’s ",
    "93 'Hello' 94": "“Hello”",
    "a9 ' 1996'": "© 1996",
    "'CAN' c7 c3 'O'": "CANÇÃO",
    "'Stra' df 'e'": "Straße",
    "8a 'koda'": "Škoda",
    "'5 ' 80": "5 €",
    "b0 b0 b0 b0": "°°°°",
  };
  for (const [bytes, text] of Object.entries(cases)) {
    assertEquals(textsOf(withTexts(bytes)), [text]);
  }
});

Deno.test("Japanese text is Shift-JIS, in kana, kanji and half-width katakana", () => {
  const cases = {
    "8373 8341 836d": "ピアノ",
    "89cc": "歌",
    "934a": "笛",
    "94ba 9174": "伴奏",
    "b7de c0b0": "ｷﾞﾀｰ",
    "'E.' cdde b0bd": "E.ﾍﾞｰｽ",
    "'Piano' 8945 8ee8": "Piano右手",
    "8373 8341 83": "ピア\ufffd",
  };
  for (const [bytes, text] of Object.entries(cases)) {
    assertEquals(textsOf(withTexts(bytes)), [text]);
  }
});

Deno.test("a doubtful text follows the rest of its file", () => {
  assertEquals(textsOf(withTexts("e96e", "8373 8341 836d")), ["駭", "ピアノ"]);
  assertEquals(textsOf(withTexts("934a", "'Fl' fb 'te ' e0 ' bec'")), ["“J", "Flûte à bec"]);
});

Deno.test("the encoding option decides for all text, and an unknown one throws", () => {
  assertEquals(textsOf(withTexts("c4 e0"), { encoding: "windows-1251" }), ["Да"]);
  assertEquals(textsOf(withTexts("c3 a9 92"), { encoding: "latin1" }), ["Ã©’"]);
  assertEquals(textsOf(withTexts("4100"), { encoding: "utf-16le" }), ["A"]);
  assertThrows(() => textsOf(withTexts(), { encoding: "klingon" }), RangeError, '"klingon"');
});

Deno.test("the bytes of any text survive a rewrite, also of a clone", () => {
  for (const text of ["8373 8341 83", "'T' e9 'nor'", "efbbbf 'a'", "81 00 ff", "c3a9"]) {
    for (const encoding of [undefined, "utf-8", "shift_jis", "windows-1252"]) {
      const file = structuredClone(parseMidiFile(withTexts(text), { encoding }));
      assertEquals(writeMidiFile(file), withTexts(text));
    }
  }
});

Deno.test("an edited text is written as it now reads, beside texts that keep their bytes", () => {
  const file = parseMidiFile(withTexts("8373 8341 836d", "89cc"));
  const [first, second] = file.tracks[0];
  const tracks = [[first, at(0, { ...second.message, text: "é" })]];
  const bytes = writeMidiFile({ ...file, tracks });
  assertEquals(bytes, withTexts("8373 8341 836d", "c3a9"));
  assertEquals(textsOf(bytes), ["ピアノ", "é"]);
});
