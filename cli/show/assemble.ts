import {
  type ControllerChange,
  type Input,
  type Message,
  type MidiEvent,
  type ParameterChange,
  type Task,
  toControlChanges,
} from "../../mod.ts";

/** Twice the time that an input waits for the second half of a value. */
const HOLD_MS = 50;

type Change = ParameterChange | ControllerChange;
export type AssembledEvent = MidiEvent<Message | Change>;

/**
 * Passes on an input's messages in order, with a parameter or a 14-bit value in place of the
 * control changes that made it. Those that make nothing are passed on as they are.
 */
export class Assembler {
  readonly #input: Input;
  readonly #emit: (event: AssembledEvent) => void;
  /** A control change that may still become part of a value, and all that came after it. */
  #held: AssembledEvent[] = [];
  #timer: Task | undefined;

  constructor(input: Input, emit: (event: AssembledEvent) => void) {
    this.#input = input;
    this.#emit = emit;
    input.on("message", (event) => {
      this.#held.push(event);
      // An input emits "message" before the value that it completes, so this one must be held.
      this.#release(event.time - HOLD_MS);
    });
    input.on("parameter", (event) => this.#replaceParts(event));
    input.on("controller", (event) => event.message.bits === 14 && this.#replaceParts(event));
    input.on("close", () => this.#release(Infinity));
  }

  #replaceParts(event: MidiEvent<Change>): void {
    const parts = toControlChanges(event.message).map((part) =>
      this.#held.findIndex(({ message }) =>
        message.type === "controlChange" && message.channel === part.channel &&
        message.controller === part.controller && message.value === part.value
      )
    );
    // Parts 0 and 1 select the parameter. If they came after the value, they belong to the next one.
    const last = Math.max(...parts.slice(event.message.type === "parameter" ? 2 : 0));
    if (last < 0) this.#held.push(event);
    else this.#held[last] = { ...event, time: this.#held[last].time };
    this.#held = this.#held.filter((_, index) => index >= last || !parts.includes(index));
    this.#release(-Infinity);
  }

  /** Passes on the held events, up to the first one after `time` that may be part of a value. */
  #release(time: number): void {
    const first = this.#held.findIndex((event) => event.time > time && mayBePart(event.message));
    for (const event of this.#held.splice(0, first < 0 ? Infinity : first)) this.#emit(event);
    if (this.#held.length === 0) {
      this.#timer?.cancel();
      this.#timer = undefined;
      return;
    }
    const waitsSince = this.#held[0].time;
    this.#timer ??= this.#input.scheduler.insert({
      at: waitsSince + HOLD_MS,
      run: () => {
        this.#timer = undefined;
        this.#release(waitsSince);
      },
    });
  }
}

function mayBePart(message: Message | Change): boolean {
  if (message.type !== "controlChange") return false;
  return message.controller < 64 || (message.controller >= 96 && message.controller <= 101);
}
