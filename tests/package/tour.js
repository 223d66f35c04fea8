// A walk through the core and Web MIDI, for every runtime. Node 20 has no `using`.
import * as tactus from "@tactus/midi";
import { installWebMidi, openWebMidi } from "@tactus/midi/web";

// A note, a clock inside a note in running status, an NRPN and a SysEx.
const TRAFFIC = "90 3c 64 40 f8 5a b0 63 03 62 25 06 75 26 18 f0 7d 01 f7".split(" ")
  .map((hex) => parseInt(hex, 16));

async function decodeInStream() {
  const source = new ReadableStream({
    start(controller) {
      for (const byte of TRAFFIC) controller.enqueue(Uint8Array.of(byte));
      controller.close();
    },
  });
  const reader = source.pipeThrough(new tactus.DecoderStream()).getReader();
  const messages = [];
  for (let next; !(next = await reader.read()).done;) messages.push(next.value);
  return messages;
}

function writeAndRead() {
  const track = [
    { tick: 0, message: { type: "trackName", text: "さくら" } },
    { tick: 0, message: tactus.tempoFromBpm(100) },
    { tick: 480, message: tactus.noteOn(1, "A4", 80) },
    { tick: 720, message: tactus.noteOff(1, "A4") },
  ];
  return tactus.parseMidiFile(tactus.writeMidiFile({ format: 0, division: 480, tracks: [track] }));
}

/** Guessing an encoding rests on the runtime's own `TextDecoder`. */
function readName(name) {
  const track = [0, 0xff, 3, name.length, ...name, 0, 0xff, 0x2f, 0];
  const ascii = (text) => new TextEncoder().encode(text);
  const header = [...ascii("MThd"), 0, 0, 0, 6, 0, 0, 0, 1, 0, 96];
  const bytes = [...header, ...ascii("MTrk"), 0, 0, 0, track.length, ...track];
  return tactus.parseMidiFile(Uint8Array.from(bytes)).tracks[0][0].message.text;
}

async function playOnVirtualClock(file) {
  const clock = new tactus.VirtualClock();
  const midi = await tactus.openLoopback({ clock });
  const heard = [];
  const synth = await midi.createInput("synth");
  synth.on("message", ({ message, time }) => "note" in message && heard.push([time, message.type]));
  new tactus.Player(file, await midi.openOutput("synth")).play();
  await clock.advance(2000);
  await midi.close();
  return heard;
}

async function playInRealTime() {
  const midi = await tactus.openLoopback();
  const heard = [];
  (await midi.createInput("synth")).on("noteOn", ({ message }) => heard.push(message.velocity));
  (await midi.openOutput("synth")).playNote(tactus.noteOn(1, 60, 100), { duration: 5 });
  await midi[Symbol.asyncDispose]();
  return heard;
}

/** Plays through the Web MIDI backend, and listens through the standard API. */
async function playOverWebMidi() {
  const clock = new tactus.VirtualClock();
  const devices = await tactus.openLoopback({ clock });
  devices.plug("synth");
  const installation = installWebMidi(devices);
  const heard = [];
  const [input] = (await navigator.requestMIDIAccess()).inputs.values();
  input.onmidimessage = ({ timeStamp, data }) => heard.push([timeStamp, [...data]]);
  const midi = await openWebMidi();
  (await midi.openOutput("synth")).playNote(tactus.noteOn(1, 60, 100), { at: 200, duration: 250 });
  await clock.advance(1000);
  await midi.close();
  await devices.close();
  installation[Symbol.dispose]();
  return heard;
}

export async function tour() {
  const messages = new tactus.Decoder().decode(Uint8Array.from(TRAFFIC));
  const scanner = new tactus.ParameterScanner({ timeout: 10 });
  const state = new tactus.MidiState();
  for (const message of messages) state.feed(message);
  const file = writeAndRead();
  return {
    decoded: messages.map((message) => tactus.formatMessage(message)),
    streamed: (await decodeInStream()).map((message) => tactus.formatMessage(message)),
    scanned: messages.flatMap((each) => scanner.feed(each)).map((p) => [p.number, p.value]),
    state: [state.readNrpn(1, 421), state.releaseMessages().map(({ note }) => note)],
    notes: tactus.listNotes(file).map(({ time, duration }) => [time, duration]),
    names: [
      file.tracks[0][0].message.text,
      readName([0x82, 0xb3, 0x82, 0xad, 0x82, 0xe7]),
      readName([0x93, 0x43, 0x61, 0x66, 0xe9, 0x94, 0x20, 0x80]),
    ],
    virtual: await playOnVirtualClock(file),
    real: await playInRealTime(),
    web: await playOverWebMidi(),
  };
}
