import { Controller } from "../message/names.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";
import type { HeldNotes } from "./held_notes.ts";
import { type Job, SOUNDING } from "./job.ts";
import { endsAllNotes, keyOf, packControl, startsNote } from "./keys.ts";

const [DATA_MSB, DATA_LSB, INCREMENT, DECREMENT] = [6, 38, 96, 97];
const [NRPN_LSB, RPN_LSB, RPN_MSB] = [98, 100, 101];
const NULL_NUMBER = 127;

/** The (N)RPN that one sender has selected on one channel. */
export class Selection {
  /** The values of controllers 98 to 101. */
  readonly numbers: number[] = [NULL_NUMBER, NULL_NUMBER, NULL_NUMBER, NULL_NUMBER];
  /** The controller for the LSB of the selected kind. That for the MSB is the next one. */
  lsbController = RPN_LSB;
  dataMsb: number | undefined;
  /** Whether the receiver still has each of `numbers`, as no other sender came between. */
  readonly isCurrent: boolean[] = [true, true, true, true];
  isDataMsbCurrent = true;

  outdate(): void {
    this.isCurrent.fill(false);
    this.isDataMsbCurrent = false;
  }
}

/** One source of messages for an output: the script, or a key or controller behind a route. */
export interface Sender {
  /** By channel, 0 to 15. The senders of one channel of one route share them. */
  readonly selections: (Selection | undefined)[];
}

/**
 * Keeps the senders of one output from undoing each other. A key or pedal that several hold is
 * released by the last of them, and each sender's data entry goes to its own parameter. While only
 * the script sends, nothing is changed.
 */
export class Merger {
  readonly #insert: (packed: number) => void;
  readonly #script: Sender = { selections: [] };
  /** The script's note with a duration, which ends by itself. A key has one at most. */
  readonly #timedNote: Sender = { selections: [] };
  /** Who holds each key that a route has played. */
  readonly #holders = new Map<number, Sender[]>();
  /** The pedals that are down, each with the message that lifts it. */
  #pedals: { readonly lift: number; readonly sender: Sender; value: number }[] = [];
  /** By channel, the selection whose sender was the last to touch the receiver's. */
  readonly #lastSelections: (Selection | undefined)[] = [];

  /** `insert` sends a message ahead of the one that is being admitted. */
  constructor(insert: (packed: number) => void) {
    this.#insert = insert;
  }

  /** Says whether the short message of `job` is to be sent. */
  admit(job: Job, packed: number, held: HeldNotes): boolean {
    const sender = job.sender ?? (job.isNote ? this.#timedNote : this.#script);
    if ((packed & 0xf0) === 0xb0) return this.#control(packed, sender);
    if ((packed & 0xe0) !== 0x80) return true;
    const key = keyOf(packed);
    const isShared = this.isShared(key);
    if (job.sender === undefined && !isShared) return true;
    const holders = this.#holdersOf(key);
    const starter = held.starterOf(key);
    // The script's notes are only written down here once a route touches their key.
    const isScripts = !isShared && starter !== undefined && starter.sender === undefined;
    if (!startsNote(packed)) return !isScripts && this.#release(holders, sender);
    if (isScripts) holders.push(starter.phase === SOUNDING ? this.#timedNote : this.#script);
    // Some instruments count starts and ends, and only one end will follow.
    if (holders.length > Number(holders.includes(sender))) this.#insert(key);
    if (!holders.includes(sender)) holders.push(sender);
    return true;
  }

  /** Says whether the end of a note with a duration is to be sent. */
  admitEndOfNote(key: number): boolean {
    return !this.isShared(key) || this.#release(this.#holdersOf(key), this.#timedNote);
  }

  /** Whether a route has played a key, and someone has held it ever since. */
  isShared(key: number): boolean {
    return (this.#holders.get(key)?.length ?? 0) > 0;
  }

  /** For when the output has been cleared. */
  forgetHolders(): void {
    for (const holders of this.#holders.values()) holders.length = 0;
    this.#pedals.length = 0;
  }

  #release(holders: Sender[], sender: Sender): boolean {
    const index = holders.indexOf(sender);
    if (index >= 0) holders.copyWithin(index, index + 1).pop();
    // The script may end a note that it did not start.
    else if (sender === this.#script) holders.length = 0;
    return holders.length === 0;
  }

  /** A pedal that several senders press is as far down as the deepest of them. */
  #pressPedal(lift: number, value: number, sender: Sender): boolean {
    const before = this.#depthOf(lift);
    const own = this.#pedals.find((pedal) => pedal.lift === lift && pedal.sender === sender);
    if (own !== undefined) own.value = value;
    else this.#pedals.push({ lift, sender, value });
    const depth = this.#depthOf(lift);
    if (value === 0) this.#pedals = this.#pedals.filter((pedal) => pedal.value > 0);
    if (depth !== value && depth !== before) this.#insert(lift | depth << 16);
    return depth === value;
  }

  #depthOf(lift: number): number {
    let depth = 0;
    for (const pedal of this.#pedals) if (pedal.lift === lift) depth = Math.max(depth, pedal.value);
    return depth;
  }

  #control(packed: number, sender: Sender): boolean {
    const [nibble, controller, value] = [packed & 0x0f, packed >> 8 & 0x7f, packed >> 16];
    if (HOLD_PEDALS.includes(controller)) {
      return this.#pressPedal(packControl(nibble, controller), value, sender);
    } else if (controller >= NRPN_LSB && controller <= RPN_MSB) {
      this.#select(this.#selectionOf(sender, nibble), controller, value);
    } else if (isDataEntry(controller)) {
      this.#enterData(this.#selectionOf(sender, nibble), nibble, controller, value);
    } else if (controller === Controller.resetAllControllers) {
      this.#pedals = this.#pedals.filter(({ lift }) => (lift & 0x0f) !== nibble);
      // A receiver forgets its parameter too, so another sender's must be selected again.
      this.#selectionOf(sender, nibble);
    } else if (endsAllNotes(controller)) {
      for (const [key, holders] of this.#holders) if ((key & 0x0f) === nibble) holders.length = 0;
    }
    return true;
  }

  #select(selection: Selection, controller: number, value: number): void {
    selection.numbers[controller - NRPN_LSB] = value;
    selection.isCurrent[controller - NRPN_LSB] = true;
    selection.lsbController = controller & ~1;
    selection.dataMsb = undefined;
  }

  /** Selects the sender's parameter again if another sender has come between. */
  #enterData(selection: Selection, nibble: number, controller: number, value: number): void {
    const { numbers, isCurrent, lsbController, dataMsb } = selection;
    const index = lsbController - NRPN_LSB;
    if (!isCurrent[index] || !isCurrent[index + 1]) {
      this.#insert(packControl(nibble, lsbController + 1, numbers[index + 1]));
      this.#insert(packControl(nibble, lsbController, numbers[index]));
      isCurrent[index] = isCurrent[index + 1] = true;
    }
    if (controller === DATA_LSB && dataMsb !== undefined && !selection.isDataMsbCurrent) {
      this.#insert(packControl(nibble, DATA_MSB, dataMsb));
    }
    if (controller !== DATA_LSB) selection.dataMsb = controller === DATA_MSB ? value : undefined;
    selection.isDataMsbCurrent = true;
  }

  #selectionOf(sender: Sender, nibble: number): Selection {
    const isNew = sender.selections[nibble] === undefined;
    const selection = sender.selections[nibble] ??= new Selection();
    const last = this.#lastSelections[nibble];
    this.#lastSelections[nibble] = selection;
    if (last === undefined || last === selection) return selection;
    last.outdate();
    if (isNew) selection.outdate();
    return selection;
  }

  #holdersOf(key: number): Sender[] {
    let holders = this.#holders.get(key);
    if (holders === undefined) this.#holders.set(key, holders = []);
    return holders;
  }
}

/** Whether a controller changes the value of the selected parameter. */
export function isDataEntry(controller: number): boolean {
  return controller === DATA_MSB || controller === DATA_LSB || controller === INCREMENT ||
    controller === DECREMENT;
}
