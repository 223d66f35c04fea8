import { MAX_WARNINGS } from "./limits.ts";
import type { MidiFileWarning } from "./types.ts";

/** Thrown for bytes that are no MIDI file, for a file past a limit, and for a fault if `strict`. */
export class MidiFileError extends Error {
  /** Names the class in a stack trace. */
  override readonly name = "MidiFileError";
  /** The fault that `strict` refused; `undefined` where the file cannot be read at all. */
  readonly warning: MidiFileWarning | undefined;

  /** Makes the error from its text and, if there is one, the fault behind it. */
  constructor(message: string, warning?: MidiFileWarning) {
    super(message);
    this.warning = warning;
  }
}

/** Gives up on a file. */
export function refuse(cause: string): never {
  throw new MidiFileError(`Cannot read the MIDI file as ${cause}`);
}

/** Collects the repairs made to one file, or refuses the first. */
export class Repairs {
  /** The track being read, if any. */
  track: number | undefined;
  readonly #strict: boolean;
  readonly #warnings: MidiFileWarning[] = [];
  #unlisted = 0;
  #firstUnlisted = 0;

  constructor(strict: boolean) {
    this.#strict = strict;
  }

  add(kind: MidiFileWarning["kind"], offset: number, fault: string, remedy: string): void {
    if (this.#warnings.length === MAX_WARNINGS) {
      if (this.#unlisted++ === 0) this.#firstUnlisted = offset;
      return;
    }
    const { track } = this;
    const description = `${fault[0].toUpperCase()}${fault.slice(1)}: ${remedy}`;
    const warning = { kind, track, offset, description };
    if (this.#strict) {
      const place = `${track === undefined ? "" : `track ${track}, `}offset ${offset}`;
      throw new MidiFileError(`Cannot read the MIDI file strictly as ${fault} (${place})`, warning);
    }
    this.#warnings.push(warning);
  }

  /** Warns of something that is no fault of the file, so that `strict` does not refuse it. */
  addDoubt(warning: MidiFileWarning): void {
    if (this.#warnings.length < MAX_WARNINGS) this.#warnings.push(warning);
    else if (this.#unlisted++ === 0) this.#firstUnlisted = warning.offset;
  }

  list(): MidiFileWarning[] {
    if (this.#unlisted === 0) return this.#warnings;
    return [...this.#warnings, {
      kind: "tooManyWarnings",
      track: undefined,
      offset: this.#firstUnlisted,
      description: `Further repairs are not listed: ${this.#unlisted} in all`,
    }];
  }
}
