import { type Input, MidiError, type MidiSystem, noteOff, type Output } from "../../mod.ts";

/** There are 128 note numbers to tell the messages apart by. */
export const TRIPS = 100;
/** No multiple of a usual period or of a USB frame, so that every phase is met. */
const STEP_MS = 7.31;
const LEAD_MS = 50;
const TIMEOUT_MS = 2000;
const CHANNEL = 16;

/** What is sent to the output arrives at the input. */
export interface Loop {
  readonly output: Output;
  readonly input: Input;
}

/** Makes a loop of a virtual port. Gives nothing on a system that has none. */
export async function openOwnLoop(midi: MidiSystem): Promise<Loop | undefined> {
  const name = `doctor-${crypto.randomUUID().slice(0, 8)}`;
  try {
    return { input: await midi.createInput(name), output: await midi.openOutput(name) };
  } catch (error) {
    if (error instanceof MidiError && error.code === "notSupported") return undefined;
    throw error;
  }
}

/**
 * Gives the time from when each message was due to when it arrived, for those that did. They are
 * note-offs, which start no sound if the port turns out to be an instrument.
 */
export async function measureRoundTrips({ output, input }: Loop): Promise<number[]> {
  const start = performance.now() + LEAD_MS;
  const trips = new Map<number, number>();
  const { promise: over, resolve: end } = Promise.withResolvers<void>();
  input.on("noteEnd", ({ message: { channel, note }, time }) => {
    if (channel !== CHANNEL || note >= TRIPS || trips.has(note)) return;
    if (trips.set(note, time - (start + note * STEP_MS)).size === TRIPS) end();
  });
  for (let note = 0; note < TRIPS; note++) {
    output.send(noteOff(CHANNEL, note), { at: start + note * STEP_MS });
  }
  await output.drain();
  const timer = setTimeout(end, TIMEOUT_MS);
  await over;
  clearTimeout(timer);
  return [...trips.values()];
}
