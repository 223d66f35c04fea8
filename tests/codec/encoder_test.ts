import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Decoder, DecoderStream, encode, Encoder, EncoderStream, noteOn } from "@tactus/midi";
import { anyMessage, holds } from "../support/property.ts";
import { toHex } from "../support/traffic.ts";
import { bytesOf, decodeAll } from "./support.ts";

Deno.test("what is encoded decodes to the same messages, with running status or without", () =>
  holds(fc.property(fc.array(anyMessage), fc.boolean(), (once, runningStatus) => {
    const messages = once.flatMap((message) => [message, message]);
    const bytes = new Encoder({ runningStatus }).encode(messages);
    assertEquals(decodeAll([bytes]), { messages, problems: [] });
    if (!runningStatus) assertEquals(toHex(bytes), messages.map(encode).map(toHex).join(""));
  })));

Deno.test("running status lasts through real-time messages, but not other system messages", () => {
  for (const between of ["f8", "fe", "f6", "f101", "f001f7", "ff", "913c7f"]) {
    const encoder = new Encoder({ runningStatus: true });
    const messages = new Decoder().decode(bytesOf(`903c7f ${between} 903e7f`));
    const status = between === "f8" || between === "fe" ? "" : "90";
    assertEquals(
      messages.map((message) => toHex(encoder.encode(message))),
      ["903c7f", between, `${status}3e7f`],
    );
  }
});

Deno.test("the status byte is sent again after a reset", () => {
  const encoder = new Encoder({ runningStatus: true });
  encoder.encode(noteOn(1, 60, 1));
  encoder.reset();
  assertEquals(toHex(encoder.encode(noteOn(1, 60, 1))), "903c01");
});

Deno.test("a refused message leaves running status as it was", () => {
  const encoder = new Encoder({ runningStatus: true });
  const bad = { ...noteOn(1, 60), velocity: 128 };
  assertThrows(() => encoder.encode([noteOn(1, 60), bad]), RangeError, "Cannot encode noteOn");
  assertEquals(toHex(encoder.encode(noteOn(1, 60, 1))), "903c01");
  assertThrows(() => encode(undefined), TypeError, "no MIDI message");
  assertThrows(() => new Encoder({ runningStatus: "no" }), TypeError, "true or false");
});

Deno.test("messages come through an EncoderStream and a DecoderStream unchanged", () =>
  holds(
    fc.asyncProperty(fc.array(anyMessage), async (messages) => {
      const stream = ReadableStream.from(messages)
        .pipeThrough(new EncoderStream({ runningStatus: true }))
        .pipeThrough(new DecoderStream());
      assertEquals(await Array.fromAsync(stream), messages);
    }),
    30,
  ));

Deno.test("a DecoderStream reports a message that its end cuts off", async () => {
  const kinds = [];
  const stream = ReadableStream.from([bytesOf("903c7f3e")])
    .pipeThrough(new DecoderStream({ onProblem: ({ kind }) => kinds.push(kind) }));
  assertEquals(await Array.fromAsync(stream), [noteOn(1, 60, 127)]);
  assertEquals(kinds, ["incompleteMessage"]);
});

Deno.test("an EncoderStream fails on what is no message", async () => {
  const stream = ReadableStream.from(["noteOn"]).pipeThrough(new EncoderStream());
  await assertRejects(() => Array.fromAsync(stream), TypeError, "no MIDI message");
});
