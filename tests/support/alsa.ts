import { has, unless } from "./needs.ts";
import { RTMIDI } from "./rtmidi.ts";

/** Makes tests on the machine's own ALSA sequencer that need these further programs and files. */
export function alsaTestWith(...things: string[]) {
  const missing = ["/dev/snd/seq", ...things].filter((thing) => !has(thing));
  if (RTMIDI === undefined) missing.unshift("RtMidi");
  return unless(missing.length > 0 && `needs ${missing.join(", ")}`);
}

export const alsaTest = alsaTestWith();
