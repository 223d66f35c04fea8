import { assertEquals } from "@std/assert";
import {
  Decoder,
  formatMessage,
  MidiState,
  MidiSystem,
  openLoopback,
  parseMessage,
  parseMidiFile,
  VirtualClock,
} from "@tactus/midi";

/** A loop on the virtual clock. Disposing it checks that no error went unnoticed. */
export async function rig(outputOptions = {}) {
  const clock = new VirtualClock();
  const midi = await openLoopback({ clock });
  const errors = [];
  midi.on("error", ({ error }) => errors.push(error));
  const input = await midi.createInput("synth");
  const output = await midi.openOutput("synth", outputOptions);
  const heard = [];
  input.on("message", (event) => heard.push(event));
  return {
    clock,
    midi,
    input,
    output,
    heard,
    errors,
    /** Moves the clock on, and checks all that has arrived since the last check. */
    async expect(ms, ...lines) {
      await clock.advance(ms);
      const show = (time, message) => `${+time.toFixed(6)} ${formatMessage(message)}`;
      assertEquals(
        heard.splice(0).map(({ time, message }) => show(time, message)),
        lines.map(event).map(({ tick, message }) => show(tick, message)),
      );
    },
    async [Symbol.asyncDispose]() {
      await midi.close();
      assertEquals(errors, []);
    },
  };
}

/** "100 noteOn 1 60 90" as an event. The velocity of a note may be left out. */
function event(line) {
  if (typeof line !== "string") return line;
  const [tick, ...words] = line.split(" ");
  if (words[0].startsWith("note") && words.length === 3) words.push("64");
  return { tick: +tick, message: parseMessage(words.join(" ")) };
}

/** A file in which a tick is a millisecond. */
export function song(...tracks) {
  return { format: 1, division: 500, tracks: tracks.map((track) => track.map(event)) };
}

export const endAt = (tick) => ({ tick, message: { type: "endOfTrack" } });

/** A clock whose timers can be kept waiting, as a blocked script keeps them. */
export function blockable(clock) {
  let blockedUntil = 0;
  return {
    block: (ms) => blockedUntil = clock.now() + ms,
    now: () => clock.now(),
    setTimer(at, callback) {
      const wake = () => {
        if (clock.now() < blockedUntil) cancel = clock.setTimer(blockedUntil, wake);
        else callback();
      };
      let cancel = clock.setTimer(at, wake);
      return () => cancel();
    },
  };
}

export function stateOf(events) {
  const state = new MidiState();
  for (const { message } of events) state.feed(message);
  return state;
}

/** The song at a path from this folder. */
export function readSong(path) {
  return parseMidiFile(Deno.readFileSync(new URL(path, import.meta.url)));
}

/** An output on a driver of its own, which calls `onWrite` with each message as it is written. */
export async function driverRig(connection = {}) {
  const clock = new VirtualClock();
  const timers = blockable(clock);
  const r = { clock, block: timers.block, written: [], errors: [], onWrite: (_message) => {} };
  const write = (bytes) => {
    const [message] = new Decoder().decode(bytes);
    r.written.push({ time: clock.now(), message });
    r.onWrite(message);
  };
  const midi = new MidiSystem({
    listPorts: () => [{ name: "synth", direction: "output" }],
    openOutput: () => ({ ...connection, write, close() {} }),
  }, { clock: timers });
  midi.on("error", ({ error }) => r.errors.push(error));
  return Object.assign(r, {
    midi,
    output: await midi.openOutput("synth"),
    lines: () => r.written.map(({ time, message }) => `${time} ${brief(message)}`),
    [Symbol.asyncDispose]: () => midi.close(),
  });
}

function brief({ type, note, controller, value, position }) {
  return [type, note, controller, value, position].filter((each) => each !== undefined).join(" ");
}
