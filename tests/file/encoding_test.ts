import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { parseMidiFile, writeMidiFile } from "@tactus/midi";
import { digits, faultFile, fileOf, hex } from "./support.ts";

/** Each is [encoding, text, its bytes in hex]. */
const SAMPLES = JSON.parse(Deno.readTextFileSync(`${import.meta.dirname}/../smf/texts.json`));

const withTexts = (...texts) =>
  fileOf(texts.map((text) => `00 ff05 ${digits(hex(text).length, 1)} ${text}`).join(" "));
const textsOf = ({ tracks }) => tracks.flat().flatMap(({ message }) => message.text ?? []);
const wordsOf = (bytes) => bytes.match(/../g).join(" ").split(" 20 ");
const utf8 = (text) => Buffer.from(text).toString("hex");
const utf16 = (text) => Buffer.from(text, "utf16le");

Deno.test("Chinese, Korean, Russian and UTF-16 files read as written, and are written back", () => {
  const cases = {
    big5: ["山上的小路", "我們", "一起", "走回家"],
    gbk: ["钢琴伴奏", "小河", "慢慢", "向东流"],
    euckr: ["피아노 반주", "오늘", "하늘이", "맑다"],
    cp1251: ["Мелодия", "Тихо ", "падает ", "снег"],
    utf16: ["Étude 春"],
  };
  for (const [name, texts] of Object.entries(cases)) {
    const file = parseMidiFile(faultFile(`text_${name}.mid`));
    assertEquals([textsOf(file), file.warnings], [texts, []]);
    assertEquals(parseMidiFile(writeMidiFile(file)), file);
  }
});

Deno.test("a line in each encoding reads as written, whole and word by word", () => {
  for (const [encoding, text, bytes] of SAMPLES) {
    const file = parseMidiFile(withTexts(bytes));
    assertEquals([file.tracks[0][0].message.original.encoding, textsOf(file)], [encoding, [text]]);
    assertEquals(writeMidiFile(file), withTexts(bytes));
    assertEquals(textsOf(parseMidiFile(withTexts(...wordsOf(bytes)))), text.split(" "));
    assertEquals(textsOf(parseMidiFile(withTexts(bytes), { encoding })), [text]);
  }
});

Deno.test("Western and Japanese lines give no warning", () => {
  for (const [encoding, text, bytes] of SAMPLES) {
    if (encoding !== "windows-1252" && encoding !== "shift_jis") continue;
    assertEquals(parseMidiFile(withTexts(bytes)).warnings, [], text);
  }
});

Deno.test("rows of accented letters stay Western", () => {
  for (const text of ["äöü", "åäö", "æøå", "ÄÄÄÄ", "Laàààà", "àéîõü", "Test ÀÈÌÒÙ áéíóú"]) {
    const bytes = withTexts(Buffer.from(text, "latin1").toString("hex"));
    assertEquals(textsOf(parseMidiFile(bytes)), [text]);
  }
});

Deno.test("Polish letters where no Western language has them are not read as Western unwarned", () => {
  const words = { "Święta": "8c7769ea7461", "Miłość": "4d69b36f9ce6", "Łatka": "a361746b61" };
  for (const [word, bytes] of Object.entries(words)) {
    const file = parseMidiFile(withTexts(bytes));
    assert(textsOf(file)[0] === word || file.warnings.length > 0, word);
  }
});

Deno.test("a short name alone in its file is read right, or the guess is said to be doubtful", () => {
  let doubtful = 0;
  for (const [encoding, text, bytes] of SAMPLES) {
    if (!["gbk", "big5", "euc-kr", "windows-1251"].includes(encoding)) continue;
    text.split(" ").forEach((word, index) => {
      if (word.length < 2) return;
      const file = parseMidiFile(withTexts(wordsOf(bytes)[index]));
      assert(textsOf(file)[0] === word || file.warnings.length > 0, word);
      doubtful += file.warnings.length;
    });
  }
  assert(doubtful > 0);
});

Deno.test("a doubt names both encodings, passes strict, and is settled by the option", () => {
  const bytes = withTexts("'Piano'", "b0a1");
  const { warnings } = parseMidiFile(bytes, { strict: true });
  assertEquals(warnings.map(({ kind, track, offset }) => [kind, track, offset]), [
    ["textEncoding", 0, 35],
  ]);
  assert(/gbk.*euc-kr|euc-kr.*gbk/.test(warnings[0].description), warnings[0].description);
  const settled = parseMidiFile(bytes, { encoding: "euc-kr" });
  assertEquals([textsOf(settled), settled.warnings], [["Piano", "가"], []]);
});

Deno.test("bytes that fit no language are doubtful", () => {
  assertEquals(parseMidiFile(withTexts("81 ff 01 8d 02 fe 90")).warnings[0].kind, "textEncoding");
});

Deno.test("UTF-8 that was edited into a file of another encoding stays UTF-8", () => {
  const edits = ["Flûte", "钢琴", "Мелодия", "피아노"];
  for (const [, text, bytes] of SAMPLES) {
    assertEquals(textsOf(parseMidiFile(withTexts(bytes, ...edits.map(utf8)))), [text, ...edits]);
  }
});

Deno.test("UTF-8 that is cut off inside a character stays UTF-8", () => {
  for (const text of ["春の小川のうた", "Тихо падает снег", "피아노 반주"]) {
    const file = parseMidiFile(withTexts(utf8(text).slice(0, -2)));
    assertEquals(textsOf(file), [`${text.slice(0, -1)}\ufffd`]);
  }
});

Deno.test("UTF-16 is known by its mark, by its high bytes, or by an earlier text", () => {
  const alone = ["\ufeff春の歌", "Piano", "Flûte", "Песня"].map((text) => [text]);
  for (const texts of [...alone, ["\ufeffa", "鋼琴"], ["Песня", "я", "a"]]) {
    for (const order of [(bytes) => bytes, (bytes) => bytes.swap16()]) {
      const bytes = withTexts(...texts.map((text) => order(utf16(text)).toString("hex")));
      const file = parseMidiFile(bytes);
      assertEquals(textsOf(file), texts.map((text) => text.replace("\ufeff", "")));
      assertEquals(writeMidiFile(file), bytes);
    }
  }
  assertEquals(textsOf(parseMidiFile(withTexts("'A' 000000", "'Bass' 0000"))), [
    "A\0\0\0",
    "Bass\0\0",
  ]);
});
