import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { brotliCompressSync, deflateSync } from "node:zlib";
import { readOperands } from "../../cli/input/operands.ts";
import { FAULTS, sent, toHex } from "./reading.ts";
import { assertFails, scratch, tactus } from "./support.ts";

const RESET = [0xf0, 0x7e, 0x7f, 9, 1, 0xf7];
const RESET_HEX = "F0 7E 7F 09 01 F7";
const fill = (byte, length) => Array(length).fill(byte);
const letters = (text) => [...Buffer.from(text, "latin1")];

async function operandsIn(folder, ...words) {
  const before = Deno.cwd();
  Deno.chdir(folder);
  try {
    return toHex(await readOperands(words, () => ({ names: {} })));
  } finally {
    Deno.chdir(before);
  }
}

Deno.test("a file is found whatever its name", async () => {
  assertEquals(await operandsIn(FAULTS, "My Patches/BANK A"), RESET_HEX);
  using folder = scratch();
  Deno.mkdirSync(folder.path("80s #1"));
  for (
    const name of [
      "bank.001",
      "DX7.1",
      "1.5",
      "BANK",
      "BANK A",
      "80s #1/a",
      "on air.syx",
      "A0 #2.syx",
    ]
  ) {
    folder.write(name, RESET);
    assertEquals(await operandsIn(folder.dir, name, "FC"), `${RESET_HEX}, FC`, name);
  }
  for (const name of ["lost.002", "No Folder/BANK A", "01.syx"]) {
    await assertRejects(() => operandsIn(folder.dir, name), Error, `Cannot read "${name}": `);
  }
});

Deno.test("a message is not taken for a file", async () => {
  using folder = scratch();
  for (const name of ["F8", "1", "volume"]) folder.write(name, RESET);
  for (
    const [words, hex] of [
      [["F8"], "F8"],
      [["cc", "1", "volume", "1"], "B0 07 01"],
      [["F8 # as in notes.txt"], "F8"],
      [["pc 1 5 // piano/strings"], "C0 05"],
      [["\\xf8\\xfa"], "F8, FA"],
      [['{"port":"in/out","message":{"type":"songStop"}}'], "FC"],
      [["1.204  in/out  songStop"], "FC"],
    ]
  ) assertEquals(await operandsIn(folder.dir, ...words), hex);
  await assertRejects(() => operandsIn(folder.dir, "pc", "1", "0.5"), Error, '"0.5" is no program');
});

Deno.test("filler around the SysEx of a dump is passed over with a warning", async () => {
  assertEquals(await sent(Deno.readFileSync(`${FAULTS}/syx_padding.syx`), { isSyx: true }), {
    hex: RESET_HEX,
    notices: [{
      kind: "strayData",
      offset: 6,
      description: "Passed over 2 bytes outside any SysEx: 0D 0A",
    }],
  });
  const anywhere = [fill(0, 122), fill(0xff, 9), fill(0x1a, 50), [13, 10], [0, 0xff, 0x20]];
  const blocks = [0xe5, 0xf6, 0xaa, 0xcd, 0xfd].map((byte) => fill(byte, 30));
  const remarks = ["Bank 1 of 2\r\n", "by André L", "Jürgen\r\nBank 2 © 1995"].map(letters);
  const inSyx = [[0xff], ...blocks, ...remarks];
  for (const [fillers, isSyx] of [[anywhere, false], [[...anywhere, ...inSyx], true]]) {
    for (const filler of fillers) {
      const { hex, notices } = await sent([filler, RESET, filler, RESET, filler].flat(), { isSyx });
      assertEquals([hex, notices.length], [`${RESET_HEX}, ${RESET_HEX}`, 3], `${filler}`);
    }
  }
});

Deno.test("messages between the SysEx of a dump are kept, without the filler after them", async () => {
  for (const filler of [[], fill(0, 8), [0xff], [13, 10], [0x1a]]) {
    const bytes = [...RESET, 0xb0, 0, 0, 32, 0, 0xc0, 0, ...filler];
    for (const chunkLength of filler.length > 0 ? [Infinity] : [1, 4, Infinity]) {
      const { hex } = await sent(bytes, { isSyx: true, chunkLength });
      assertEquals(hex, `${RESET_HEX}, B0 00 00, B0 20 00, C0 00`);
    }
  }
  assertEquals(await sent([...RESET, 0xff, 0xfa]), { hex: `${RESET_HEX}, FF, FA`, notices: [] });
});

Deno.test("values under running status that look like filler are kept", async () => {
  const { hex } = await sent([...RESET, 0xb0, 7, 100, 10, 10, 10, 20], { isSyx: true });
  assertEquals(hex, `${RESET_HEX}, B0 07 64, B0 0A 0A, B0 0A 14`);
});

Deno.test("a long bank of letters is not taken for text after its filler", async () => {
  const bank = [0xf0, 0x43, 0, 9, ...fill(0x41, 5000), 0xf7];
  const { hex } = await sent([13, 10, ...bank], { isSyx: true });
  assertEquals(hex.split(" ").length, bank.length);
});

Deno.test("damage in a dump is not taken for filler", async () => {
  for (
    const [rest, expected] of [
      [[0, 0, 0xf0, 1, 2, 0xff, 0xff], "offset 8: "],
      [[0x43, 0x10, 0xf7], "offset 6: Data from 43 on has no status byte"],
      [[0xf0, 1, 0xff, 2, 0xf7], "offset 6: FF stands inside a message"],
    ]
  ) await assertRejects(() => sent([...RESET, ...rest], { isSyx: true }), Error, expected);
});

Deno.test("of a MacBinary file, only the data is read", async () => {
  const header = Buffer.alloc(128);
  header.write("\x04BankMidiSysX", 1, "latin1");
  header.writeUint32BE(RESET.length, 83);
  header.writeUint32BE(0xb0_07_40_ff, 91);
  const resourceFork = [0x90, 60, 100, ...RESET];
  for (const chunkLength of [131, Infinity]) {
    const bytes = [...header, ...RESET, ...fill(0, 122), ...resourceFork];
    const { hex, notices } = await sent(bytes, { chunkLength });
    assertEquals([hex, notices.map(({ description }) => description)], [RESET_HEX, [
      "Passed over a MacBinary header",
    ]]);
  }
});

Deno.test("the data of a MacBinary file may start and end with more than SysEx", async () => {
  for (
    const [data, expected] of [
      [[...RESET, 13, 10], RESET_HEX],
      [[0, 0, ...RESET, 0xff], RESET_HEX],
      [[0xc0, 1, ...RESET, 0xc0, 2], `C0 01, ${RESET_HEX}, C0 02`],
    ]
  ) {
    const header = Buffer.alloc(128);
    header.write("\x04Bank", 1, "latin1");
    header.writeUint32BE(data.length, 83);
    header.writeUint32BE(0xb0_07_40_ff, 91);
    const bytes = [...header, ...data, ...fill(0, 128 - data.length), 0x90, 60, 100];
    assertEquals((await sent(bytes)).hex, expected);
  }
});

Deno.test("each command says that a gzip file is one", async () => {
  using folder = scratch();
  const path = `${FAULTS}/gzip.mid.gz`;
  const input = Deno.readFileSync(path);
  for (
    const args of [
      ["dump", path],
      ["dump"],
      ["dump", folder.write("a.mid", input)],
      ["send", path],
      ["play", path],
      ["convert", path, "-"],
    ]
  ) assertFails(await tactus(args, { input }), 1, /as it is a gzip archive: unpack it first/);
  assertEquals((await tactus(["dump", "--binary", path])).code, 0);
});

Deno.test("other containers are named, and unknown compression is refused", async () => {
  const noise = Buffer.from(Array.from({ length: 900 }, (_, index) => index ** 3 % 9973).join());
  for (
    const [content, expected] of [
      [letters("PK\x03\x04\x14\0\0\0\x08\0"), "a zip archive"],
      [letters("BZh91AY&SY\x90\x3c\x40\x01"), "a bzip2 archive"],
      [letters("\xfd7zXZ\0\0\x04"), "an xz archive"],
      [[...letters("a.syx"), ...fill(0, 252), ...letters("ustar\0")], "a tar archive"],
      [letters("RIFF\0\0\0\0WAVEfmt "), "a WAV recording"],
      ["{\\rtf1 F0 F7}", "an RTF document: save it as plain text"],
      [deflateSync(noise), "neither MIDI nor text"],
      [brotliCompressSync(noise), "neither MIDI nor text"],
    ]
  ) await assertRejects(() => sent(content), Error, `Cannot read it as it is ${expected}`);
  assertEquals((await sent(`${"#".repeat(255)} mustard\nF8`)).hex, "F8");
});

Deno.test("dump warns of filler, --strict refuses it, and --binary decodes it", async () => {
  using folder = scratch();
  const path = folder.write("a.syx", [...RESET, 0xff]);
  const { stdout, stderr } = await tactus(["dump", path]);
  assertMatch(stdout, /^sysex 7E 7F 09 01.*\n$/);
  assertEquals(stderr, "warning: offset 6: Passed over 1 byte outside any SysEx: FF\n");
  assertEquals((await tactus(["dump", path, "--strict"])).code, 1);
  assertMatch((await tactus(["dump", path, "--binary"])).stdout, /\nsystemReset\n$/);
});
