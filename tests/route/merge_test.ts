import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { controlChange, encode, noteOff, noteOn, nrpnMessages } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { collect, messagesOf, sysexOf } from "../support/traffic.ts";
import { openStage } from "./support.ts";

Deno.test("closing a route ends its own notes, pedals and bends, and no others", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth);
  t.midi.route(t.pads, t.synth);
  t.synth.send([noteOn(1, 0x30, 1), controlChange(2, 64, 127)]);
  await t.play("903140 b2407f", "pads");
  await t.play("903040 903140 903240 b0407f b1407f b2407f e00050");
  route.close();
  route.close();
  assertEquals(await t.play("903c40"), "903200 b04000 e00040");
  t.synth.send([noteOff(1, 0x30, 0), controlChange(2, 64, 0)]);
  assertEquals(await t.play("803100 b24000", "pads"), "803000 b14000 803100 b24000");
});

Deno.test("a key that two senders hold is struck again, and ends with the last", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth, { toChannel: 1 });
  assertEquals(await t.play("903c40 913c41 803c00"), "903c40 903c00 903c41");
  assertEquals(await t.play("813c00"), "803c00");
});

Deno.test("a route never cuts a note that the script plays", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth);
  await t.play("903c40");
  t.synth.playNote(noteOn(1, 60, 1), { duration: 100 });
  t.synth.send(noteOn(1, 62, 1));
  assertEquals(await t.play("803c00 803e00"), "903c00 903c01 903e01");
  assertEquals(await t.heard(100), "903c00");
});

Deno.test("a split passes the keyboard's clock once", async () => {
  await using t = await openStage();
  const low = t.midi.route(t.keys, t.synth, { notes: [0, 59] });
  t.midi.route(t.keys, t.synth, { notes: [60, 127] });
  assertEquals(await t.play("fa f8 f001f7"), "fa f8 f001f7");
  low.update({ types: ["noteOn", "songStart"] });
  assertEquals(await t.play("fa f8"), "fa f8");
  low.close();
  assertEquals(await t.play("fa f8"), "fa f8");
});

Deno.test("losing the input ends its notes, and the route goes on when it is back", async () => {
  await using t = await openStage({}, { reconnect: true });
  t.midi.route(t.keys, t.synth, { delay: 10 });
  await t.play("903c40 b0407f");
  await t.heard(10);
  await t.play("903d40");
  t.midi.unplug("keys");
  assertEquals(await t.heard(100), "903c00 b04000");
  t.midi.plug("keys");
  await t.heard();
  await t.play("903e40");
  assertEquals(await t.heard(10), "903e40");
});

Deno.test("a panic drops what a route still delays", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth, { delay: 10 });
  await t.play("903c40");
  t.synth.clear();
  assertEquals(await t.heard(100), "");
});

Deno.test("a route runs beside listeners, and while they are held back", async () => {
  await using t = await openStage();
  const events = collect(t.keys);
  t.midi.route(t.keys, t.synth, { transpose: 1 });
  assertEquals(await t.play("903c40"), "903d40");
  t.midi.scheduler.synchronize();
  await t.play("903e40");
  assertEquals(events.length, 1);
  t.midi.scheduler.unsynchronize();
  assertEquals(await t.heard(), "903f40");
  assertEquals(messagesOf(events), [noteOn(1, 60, 64), noteOn(1, 62, 64)]);
});

Deno.test("merging never breaks a SysEx", async () => {
  await using t = await openStage({ bytesPerSecond: 3125 });
  t.midi.route(t.keys, t.synth);
  t.midi.route(t.pads, t.synth);
  const bytes = encode(sysexOf(2000));
  t.midi.inject("keys", bytes.subarray(0, 1000));
  assertEquals(await t.play("903c40", "pads"), "903c40");
  t.midi.inject("keys", bytes.subarray(1000));
  t.midi.inject("pads", [0x80, 60, 0]);
  await t.clock.advance(1000);
  assertEquals(messagesOf(t.events), [sysexOf(2000), noteOff(1, 60, 0)]);
});

Deno.test("each sender's data entry reaches its own parameter, however they interleave", async () => {
  const streams = [
    [...nrpnMessages(1, 130, 1000), controlChange(1, 96, 0), controlChange(1, 6, 3)],
    [101, 100, 6, 38, 100, 6].map((number, index) => controlChange(1, number, index)),
    [...nrpnMessages(1, 260, 2000), controlChange(1, 98, 9), controlChange(1, 97, 0)],
    [controlChange(1, 6, 77)],
  ];
  /** What a receiver does with the entries, each as text. */
  const entries = (messages) => {
    const numbers = { 98: 127, 99: 127, 100: 127, 101: 127 };
    let [kind, msb] = [100, undefined];
    return messages.flatMap(({ controller, value }) => {
      if (controller in numbers) {
        [numbers[controller], kind, msb] = [value, controller & ~1, undefined];
        return [];
      }
      if (controller === 6) msb = value;
      const data = controller === 38 ? `${msb}.${value}` : value;
      return `${kind} ${numbers[kind + 1]}.${numbers[kind]} ${controller} ${data}`;
    });
  };
  const turns = streams.flatMap((stream, sender) => stream.map(() => sender));
  const orders = fc.shuffledSubarray(turns, { minLength: turns.length });
  await holds(fc.asyncProperty(orders, async (order) => {
    await using t = await openStage();
    t.midi.route(t.keys, t.synth, { toChannel: 1 });
    t.midi.route(t.pads, t.synth);
    const left = streams.map((stream) => [...stream]);
    for (const sender of order) {
      const message = left[sender].shift();
      if (sender === 0) t.synth.send(message);
      else if (sender === 1) t.midi.inject("pads", encode(message));
      else t.midi.inject("keys", encode({ ...message, channel: sender }));
      await t.clock.advance(0);
    }
    assertEquals(new Set(entries(messagesOf(t.events))), new Set(streams.flatMap(entries)));
  }));
});

Deno.test("a note with a duration and a route's key end with the last of them", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth);
  await t.play("903c40");
  t.synth.playNote(noteOn(1, 60, 1), { duration: 100 });
  assertEquals(await t.heard(200), "903c00 903c01");
  assertEquals(await t.play("803c05"), "803c05");
  t.synth.playNote(noteOn(1, 60, 1), { duration: 100 });
  assertEquals(await t.play("903c40"), "903c01 903c00 903c40");
  route.close();
  assertEquals(await t.heard(99), "");
  assertEquals(await t.heard(1), "903c00");
});

Deno.test("a pedal that two senders press is as far down as the deeper one", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth);
  t.midi.route(t.pads, t.synth);
  assertEquals(await t.play("b04005", "pads"), "b04005");
  assertEquals(await t.play("b0407f b04000"), "b0407f b04005");
  await t.play("b0407f");
  t.synth.send(controlChange(1, 64, 0));
  assertEquals(await t.play("b04010 b04000", "pads"), "");
  assertEquals(await t.play("b04000"), "b04000");
});

Deno.test("a parameter is selected again after another sender's Reset All Controllers", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth);
  t.synth.send(nrpnMessages(1, 5, 5, { bits: 7 }));
  await t.play("b07900");
  t.synth.send(controlChange(1, 6, 9));
  assertEquals(await t.heard(), "b06300 b06205 b00609");
});

Deno.test("a route plays during the gaps of the script's controllers", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth);
  t.synth.send([controlChange(1, 1, 1), controlChange(1, 1, 2)], { gap: 1000 });
  assertEquals(await t.play("903c40"), "b00101 903c40");
});

Deno.test("a split passes the clock once, also if its halves have maps", async () => {
  const same = (message) => message;
  const none = () => undefined;
  for (const maps of [[same, undefined], [undefined, same], [same, same, same], [none, same]]) {
    await using t = await openStage();
    for (const map of maps) t.midi.route(t.keys, t.synth, { map });
    assertEquals(await t.play("f8 f8 f001f7 f001f7"), "f8 f8 f001f7 f001f7");
  }
});

Deno.test("a route ends its own notes on an output that leaves the script's on", async () => {
  await using t = await openStage({ endNotes: false });
  t.midi.route(t.keys, t.synth);
  t.synth.send(noteOn(1, 1, 1));
  await t.play("903c40");
  t.synth.clear();
  assertEquals(await t.heard(), "903c00");
});
