import { assertEquals, assertRejects } from "@std/assert";
import { readMessages } from "../../cli/input/messages.ts";
import { FAULTS, sent, sourceOf, toHex } from "./reading.ts";

async function assertSends(cases) {
  for (const [text, hex] of cases) assertEquals([text, (await sent(text)).hex], [text, hex]);
}

Deno.test("cc, pc, on and off are short for their messages", () =>
  assertSends([
    [Deno.readTextFileSync(`${FAULTS}/cc_word.txt`), "B0 07 40"],
    ["CC 1 7 100", "B0 07 64"],
    ["cc 10 74 64", "B9 4A 40"],
    ["cc 1 91 64 cc 1 93 20", "B0 5B 40, B0 5D 14"],
    ["cc,2,7,0x40", "B1 07 40"],
    ["Cc 1 volume 90", "B0 07 5A"],
    ["cc channel=1 controller=7 value=3", "B0 07 03"],
    ["cc controller = pan 1 3", "B0 0A 03"],
    ["cc 1 controller=7 value=3", "B0 07 03"],
    ["B0 07 64 cc 10 74 64", "B0 07 64, B9 4A 40"],
    ["cc 1 7 64; C0 05", "B0 07 40, C0 05"],
    ["cc 1 7 64; 90 3C 64", "B0 07 40, 90 3C 64"],
    ["pc 2 19 on 1 C4 100 OFF 1 C4 off 1 D4 0", "C1 13, 90 3C 64, 80 3C 40, 80 3E 00"],
    ["on 1 60 1 cc 1 7 64 pc 1 0", "90 3C 01, B0 07 40, C0 00"],
  ]));

Deno.test("CC with one data byte stays a program change in hex", () =>
  assertSends([
    ["CC 05", "CC 05"],
    ["cc 7f", "CC 7F"],
    ["cc05", "CC 05"],
    ["CC\n05", "CC 05"],
    ["CC;05", "CC 05"],
    ["CC 05 CC 06", "CC 05, CC 06"],
    ["CC 10 90 40 40", "CC 10, 90 40 40"],
    ["CC 10; 90 40 40", "CC 10, 90 40 40"],
    ["CC 05 C0 06", "CC 05, C0 06"],
    ["CC 05 songStop", "CC 05, FC"],
    ["90 3c 64 cc 05 06", "90 3C 64, CC 05, CC 06"],
    ["b0 07 40 cc 10 90 40\n40", "B0 07 40, CC 10, 90 40 40"],
    ["0xCC 0x01 0x07 0x40", "CC 01, CC 07, CC 40"],
  ]));

Deno.test("a cc that could be a control change or program changes is refused", async () => {
  for (
    const text of [
      "CC 01 07 40",
      "CC 10 74 64",
      "cc 7 64",
      "cc 74 64",
      "cc74 64",
      "cc1 7 64",
      "cc 1 7 7F",
      "cc 1 7 64 65",
      "cc 1 91 40 20",
      "cc 10 74 64 90 3C 64",
      "cc 10 74 64 10 71 20",
      "cc;1;7;64",
      '"cc","1","7","64"',
      "cc 1 7\n64",
      "cc(7, 64)",
    ]
  ) await assertRejects(() => sent(text), Error, "controlChange", text);
});

Deno.test("a plain number beside marked hex is refused where it has two readings", async () => {
  await assertRejects(
    () => sent(Deno.readFileSync(`${FAULTS}/mixed_array.txt`)),
    Error,
    'line 1: "60" could be decimal or hex beside "0x90": write 0x3C or 0x60',
  );
  for (
    const text of [
      "0xB0 10 64",
      "{0xC0, 12}",
      "90H 60 7FH",
      "$90 60 $7F",
      "0x90;60;0x7f",
      "[\n  0x90,\n  60,\n  0x7f\n]",
      "0x90 0x3C 0x40\n62 64",
      "[0x90, 0x3C, 90]",
      "[0xF0, 0x43,\n 16, 76,\n 0xF7]",
      "0x90 60 0x7f B0 07 40",
      "B0 07 4C 0x90 60 0x7f",
      "0xE0 1000",
      "sysex 0x43 16",
    ]
  ) await assertRejects(() => sent(text), Error, "could be decimal or hex", text);
  await assertRejects(() => sent("[0x90, 0b00111100, 0x7f]"), Error, "is binary");
});

Deno.test("a bar is refused where it may be an operator, and separates in a table", async () => {
  for (const text of ["[0xC0 | 1, 5]", "0xB0|2, 7, 0x40, 0"]) {
    await assertRejects(() => sent(text), Error, "could be an operator", text);
  }
  await assertSends([["| 0xC0 | 0x01, 0x05 |", "C0 01, C0 05"], ["0xC0|0x01", "C0 01"]]);
});

Deno.test("a plain number beside marked hex is read where it has one reading", () =>
  assertSends([
    ["[0xF0, 0x7E, 0x7F, 9, 01, 0xF7]", "F0 7E 7F 09 01 F7"],
    ["0x90 3C 64", "90 3C 64"],
    ["90 40 40H", "90 40 40"],
    ["0xF0 41 10\n42 7F 0xF7", "F0 41 10 42 7F F7"],
    ["0x90 0x3C 0x64\n80 40 40", "90 3C 64, 80 40 40"],
    ["0x90 0x3C 0x64; 80 40 40", "90 3C 64, 80 40 40"],
    ["0x90 0x3C 0x64 B0 10 40", "90 3C 64, B0 10 40"],
    ["90-3C-64; 80-3C-00", "90 3C 64, 80 3C 00"],
  ]));

Deno.test("at a terminal, a wrong line does not spoil the next", async () => {
  const typos = [];
  const options = { names: {}, onTypo: (text) => typos.push(text) };
  const batches = readMessages(await sourceOf("0x90 60 oops\n90 3C 64\n"), options);
  const hex = toHex((await Array.fromAsync(batches)).flat());
  assertEquals([hex, typos], ["90 3C 64", ['"oops" is not hex']]);
});

Deno.test("a line of 8 MB takes little memory in each notation", async () => {
  const script = `
    import { readMessages } from "${import.meta.resolve("../../cli/input/messages.ts")}";
    import { openSource } from "${import.meta.resolve("../../cli/input/source.ts")}";
    let bytes = 0;
    for await (const batch of readMessages(await openSource("-"), { names: {} })) {
      for (const { data } of batch) bytes += data.length;
    }
    console.log(bytes);`;
  for (const [pair, messages] of [["55 ", 2600], ["55", 4000], ["55;", 2600]]) {
    const child = new Deno.Command(Deno.execPath(), {
      args: ["eval", "--no-config", "--v8-flags=--max-old-space-size=64", script],
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    const line = `F0 ${pair.repeat(1000)} F7 `.repeat(messages);
    await ReadableStream.from([new TextEncoder().encode(line)]).pipeTo(child.stdin);
    assertEquals(new TextDecoder().decode((await child.output()).stdout), `${messages * 1000}\n`);
  }
});
