import { assertEquals } from "@std/assert";
import { formatMessage, MidiState, openLoopback, parseMessage, VirtualClock } from "@tactus/midi";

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
