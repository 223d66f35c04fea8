import { controlChange, MidiState } from "@tactus/midi";

/** Control changes from text such as "7=100 39=5". */
export const controls = (text, channel = 1) =>
  text.split(" ").map((pair) => controlChange(channel, ...pair.split("=").map(Number)));

export function feed(state, ...messages) {
  for (const message of messages.flat()) state.feed(message);
  return state;
}

export const stateOf = (...messages) => feed(new MidiState(), ...messages);
