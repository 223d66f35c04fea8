import { assert, assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { readMessages } from "../../cli/input/messages.ts";
import { sniff } from "../../cli/input/sniff.ts";
import { plain } from "../../cli/shell/terminal.ts";
import { describe } from "../../cli/show/describe.ts";
import { anyMessage, holds } from "../support/property.ts";

async function read(content, chunkLength = Infinity) {
  const bytes = Uint8Array.from(Buffer.from(content));
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkLength) {
    chunks.push(bytes.slice(at, at + chunkLength));
  }
  const source = { name: "it", form: sniff(bytes), chunks };
  return (await Array.fromAsync(readMessages(source, { names: {} }))).flat();
}

const RESET = [midi.sysex([0x7e, 0x7f, 9, 1])];
const utf16 = (text) => Buffer.from(text, "utf16le");

Deno.test("hex is taken as manuals, programs and people write it", async () => {
  for (
    const text of [
      "F0 7E 7F 09 01 F7",
      "f07e7f0901f7",
      "F0,7E,7F,09,01,F7,",
      "F0;7E;7F;9;1;F7",
      "0xF0, 0X7e, 0x7F, 0x9, 0x01, 0xf7",
      "0xF00x7E0x7F0x090x010xF7",
      "F0H 7EH 7FH 09h 01h F7h",
      "$F0 $7E $7F $09 $01 $F7",
      "\\xf0\\x7e\\x7f\\x09\\x01\\xf7",
      "F0-7E-7F-09-01-F7",
      "f0:7e:7f:09:01:f7",
      "{ 0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7 }; // reset",
      '"F0","7E","7F","09","01","F7"',
      "\n\n\tF0 7E\t7F  # universal\n\n09 01\nF7  \n\n",
      "F0\u00a07E\u00a07F\u200b 09 01 Ｆ７",
      "```\nF0 7E 7F 09 01 F7\n```",
      "\x1b[32mF0\x1b[0m 7E 7F 09 01 F7\r\n\x1a",
      "SYSEX 7e 7f 09 01",
      "sysex F0H 7EH 7FH 09H 01H F7H",
      '{"type":"sysex","data":[126,127,9,1]}',
    ]
  ) assertEquals(await read(text), RESET, text);
});

Deno.test("text is taken in any encoding, with any line ending, however it is cut", async () => {
  const text = "# Réglage für 音色\nF0 7E 7F\n09 01 F7\n";
  for (const ending of ["\n", "\r\n", "\r"]) {
    const saved = text.replaceAll("\n", ending);
    for (
      const bytes of [
        Buffer.from(saved),
        Buffer.from(`\ufeff${saved}`),
        Buffer.from(saved.replace("音色", "Pad"), "latin1"),
        utf16(`\ufeff${saved}`),
        utf16(`\ufeff${saved}`).swap16(),
        utf16(saved),
        utf16(saved).swap16(),
      ]
    ) for (const length of [1, 3, Infinity]) assertEquals(await read(bytes, length), RESET);
  }
});

Deno.test("raw bytes are not taken for text, even where they start as a byte-order mark", async () => {
  assertEquals(await read([0xf0, 0x7e, 0x7f, 9, 1, 0xf7]), RESET);
  assertEquals(await read([0xff, 0xfe, 0x90, 60, 100]), [
    midi.systemReset(),
    midi.activeSensing(),
    midi.noteOn(1, 60, 100),
  ]);
  const name = midi.sysex(Buffer.from("MThd\0\0\0 # a long name, all in letters"));
  assertEquals(await read(midi.encode(name)), [name]);
  await holds(fc.asyncProperty(fc.array(anyMessage, { minLength: 3 }), async (messages) => {
    assertEquals(await read(messages.flatMap((message) => [...midi.encode(message)])), messages);
  }));
});

Deno.test("what is printed reads back", async () => {
  await holds(fc.asyncProperty(fc.array(anyMessage), async (messages) => {
    assertEquals(await read(messages.map((each) => describe(each, plain)).join("\n")), messages);
  }));
  const parameter = {
    type: "parameter",
    channel: 2,
    registered: false,
    number: 1234,
    action: "set",
  };
  for (
    const change of [
      { ...parameter, value: 8000, bits: 14 },
      { ...parameter, value: 5, bits: 7, registered: true },
      { ...parameter, value: 1, bits: 7, action: "decrement" },
      { type: "controller", channel: 3, controller: 7, value: 12805, bits: 14 },
    ]
  ) {
    assertEquals(await read(describe(change, plain)), midi.toControlChanges(change));
    const line = JSON.stringify({ event: "Message ", message: change });
    assertEquals(await read(line), midi.toControlChanges(change));
  }
});

Deno.test("one line holds several messages, with names for numbers", async () => {
  assertEquals(await read("noteOn 1 C#4 9 controlChange 1 controller = pan value=3; C0 05"), [
    midi.noteOn(1, 61, 9),
    midi.controlChange(1, 10, 3),
    midi.programChange(1, 5),
  ]);
  assertEquals(await read("pitchBend 1 \u22122000"), [midi.pitchBend(1, -2000)]);
  assertEquals(await read("rpn 1 pitchBendRange 12:0"), midi.rpnMessages(1, 0, 12 << 7));
});

Deno.test("what is ambiguous or wrong gets an error with its line", async () => {
  for (
    const [text, expected] of [
      [
        "F8\r\n\r\n144 60 100",
        'line 3: "144" has an odd number of hex digits: if it is decimal, write 90',
      ],
      ["F07E7F091F7", 'line 1: "F07E7F091F7" has an odd number of hex digits'],
      ["F0 43 1n 4C F7", 'line 1: "1n" is not hex'],
      ["F0 43 00-7F F7", 'line 1: "00-7F" is not hex'],
      ["F8\nF0 43\n10 4C\n", "line 2: SysEx has no F7"],
      ["90 3C\nnoteOn 1 60 1\n64", "line 1: Message with status 90 is cut off"],
      ["90 3C 64\nprogramChange 1 1\n3E 64", "line 3: Data from 3E on has no status byte"],
      ["00000000: f0 7e f7", 'line 1: "00000000:" is not hex'],
      ["F8\nF0 43 10 4C 00 00 7E\0 00 F7", 'line 2: "7E\\u0000" is not hex'],
      ["notOn 1 60 1", 'line 1: "notOn" is neither hex nor one of noteOn, noteOff'],
      ["\nnoteOn 0 60 1", "line 2: Cannot parse noteOn as channel must be 1 to 16"],
      ["nrpn 1 5", "line 1: value is missing"],
      ["nrpn 1 5 128 bits=7", "received 128"],
      ['{"event":"massage"}', "line 1: Cannot encode a value that is no MIDI message"],
      ['[\n{\n"type": "songStop"', "line 3: JSON must have one whole object a line"],
      [[0xff, 0xfe, 0, 0, 0x46, 0, 0, 0], "it is UTF-32: save it as UTF-8"],
      [[0xf8, 0xf0, 1, 2], "offset 1: SysEx has no F7"],
      ["0".repeat(9 << 20), "it has a line of over"],
    ]
  ) await assertRejects(() => read(text), Error, expected);
});

Deno.test("a SysEx of a megabyte fits on one line", async () => {
  const [{ data }] = await read(`0xF0, ${"0x55, ".repeat(1_000_000)}0xF7`, 65536);
  assert(data.length === 1_000_000 && data.every((byte) => byte === 0x55));
});
