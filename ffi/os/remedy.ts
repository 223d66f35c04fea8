import type { MidiError } from "../../src/message/midi_error.ts";

/** Sets `commands` on an error. The text names them already, so they are not printed with it. */
export function withCommands<Failure extends Error>(
  error: Failure,
  commands: readonly string[],
): Failure {
  return Object.defineProperty(error, "commands", { value: commands, configurable: true });
}

export function commandsOf(error: Error): readonly string[] {
  return (error as MidiError).commands ?? [];
}
