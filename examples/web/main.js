// Text from files and devices is only ever put into textContent, so it cannot become markup.
import { noteOff, noteOn, openLoopback, parseMidiFile, Player } from "@tactus/midi";
import { openWebMidi } from "@tactus/midi/web";
import { song as demoSong } from "../demo/song.ts";
import { Monitor } from "./monitor.js";
import { PianoRoll } from "./piano_roll.js";
import { PortMenu } from "./ports.js";

const MAX_FILE_BYTES = 16 * 2 ** 20;
// Laying out or splitting a very long text would stall the page, and the music with it.
const MAX_TITLE = 200;
const MAX_LYRICS = 60;

const page = Object.fromEntries([...document.querySelectorAll("[id]")].map((it) => [it.id, it]));
const showError = (error) => page.problem.textContent = error?.message ?? String(error);
let song, player;

const monitor = new Monitor(page, (note, isDown) => {
  outputs.port?.send(isDown ? noteOn(1, note, 100) : noteOff(1, note));
});
const roll = new PianoRoll(page.roll, (ms) => player?.seek(Math.min(ms, player.duration)));
const inputs = new PortMenu(page.input, "input", {
  onError: showError,
  onChange() {
    monitor.reset();
    inputs.port?.on("message", ({ message }) => monitor.feed(message));
  },
});
const outputs = new PortMenu(page.output, "output", { onError: showError, onChange: makePlayer });

function makePlayer() {
  player?.close();
  player = outputs.port && new Player(song, outputs.port);
  page.lyrics.textContent = "";
  // Karaoke files sing in text events, in which "@" starts a heading and a slash a line.
  player?.on("meta", ({ message: { type, text } }) => {
    if (type !== "lyric" && (type !== "text" || text.startsWith("@"))) return;
    const sung = (page.lyrics.textContent + text).slice(-MAX_LYRICS);
    page.lyrics.textContent = sung.split(/[\r\n/\\]+(?=.)/).at(-1);
  });
}

function load(file, fileName) {
  roll.show(file);
  song = file;
  const name = file.tracks[0]?.find(({ message }) => message.type === "trackName")?.message.text;
  page.title.textContent = name?.trim().slice(0, MAX_TITLE) || fileName;
  makePlayer();
}

async function openFile(chosen) {
  if (chosen === undefined) return;
  try {
    if (chosen.size > MAX_FILE_BYTES) throw new Error("this page takes files of up to 16 MiB");
    load(parseMidiFile(new Uint8Array(await chosen.arrayBuffer())), chosen.name);
    page.problem.textContent = "";
    player?.play();
  } catch (error) {
    showError(`${chosen.name}: ${error.message}`);
  }
}

function minutes(ms) {
  return `${Math.floor(ms / 60_000)}:${String(Math.floor(ms / 1000) % 60).padStart(2, "0")}`;
}

function updateText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function draw() {
  const { position = 0, duration = 0, state } = player ?? {};
  updateText(page.play, state === "playing" ? "Pause" : "Play");
  updateText(page.time, `${minutes(position)} / ${minutes(duration)}`);
  roll.draw(position);
  monitor.draw();
  requestAnimationFrame(draw);
}

function use(midi) {
  midi.on("error", ({ error }) => showError(error));
  return Promise.all([inputs.add(midi), outputs.add(midi)]);
}

page.play.onclick = () => player?.state === "playing" ? player.pause() : player?.play();
page.stop.onclick = () => player?.stop();
page.panic.onclick = () => outputs.port?.panic();
page.file.onchange = () => {
  openFile(page.file.files[0]);
  // A browser fires no event if the same file is chosen again.
  page.file.value = "";
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  openFile(event.dataTransfer.files[0]);
});

load(demoSong);
draw();

// The loopback comes first, as the browser may wait for ever for the user's answer.
const loopback = await openLoopback();
loopback.plug("Loopback");
await use(loopback);

const LOOPBACK = "The loopback makes no sound: it gives back what it is sent.";
try {
  await use(await openWebMidi({ sysex: true }));
  page.devices.textContent = `Devices appear in the menus as you plug them in. ${LOOPBACK}`;
} catch (error) {
  page.devices.textContent = `${error.message}. ${LOOPBACK}`;
}
