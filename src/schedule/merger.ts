import { Controller } from "../message/names.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";
import type { HeldNotes } from "./held_notes.ts";
import type { Job } from "./job.ts";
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
  /** Who holds each pedal, and each key that a route has played, by the message that releases it. */
  readonly #holders = new Map<number, Sender[]>();
  /** By channel, the selection whose sender was the last to touch the receiver's. */
  readonly #lastSelections: (Selection | undefined)[] = [];

  /** `insert` sends a message ahead of the one that is being admitted. */
  constructor(insert: (packed: number) => void) {
    this.#insert = insert;
  }

  /** Says whether the short message of `job` is to be sent. */
  admit(job: Job, packed: number, held: HeldNotes): boolean {
    const sender = job.sender ?? this.#script;
    if ((packed & 0xf0) === 0xb0) return this.#control(packed, sender);
    if ((packed & 0xe0) !== 0x80) return true;
    const key = keyOf(packed);
    if (sender === this.#script && !this.#holders.get(key)?.length) return true;
    const isSounding = held.starterOf(key) !== undefined;
    if (!startsNote(packed)) return this.#release(key, sender, isSounding);
    this.#startNote(key, job, sender, isSounding);
    return true;
  }

  /** For when every key and pedal has been released. */
  forgetHolders(): void {
    for (const holders of this.#holders.values()) holders.length = 0;
  }

  #startNote(key: number, job: Job, sender: Sender, isSounding: boolean): void {
    const holders = this.#holdersOf(key);
    // A note with a duration takes the key for itself, and the queue has ended the old one.
    if (job.isNote) return void (holders.length = 0);
    if (isSounding && holders.length === 0) holders.push(this.#script);
    // Some instruments count starts and ends, and only one end will follow.
    if (holders.length > Number(holders.includes(sender))) this.#insert(key);
    if (!holders.includes(sender)) holders.push(sender);
  }

  #release(release: number, sender: Sender, isSounding: boolean): boolean {
    const holders = this.#holders.get(release);
    const index = holders?.indexOf(sender) ?? -1;
    if (holders !== undefined && index >= 0) {
      holders[index] = holders[holders.length - 1];
      holders.pop();
      return holders.length === 0;
    }
    if (sender !== this.#script) return !isSounding && !holders?.length;
    // The script may end a note that it did not start.
    if (holders !== undefined) holders.length = 0;
    return true;
  }

  #control(packed: number, sender: Sender): boolean {
    const [nibble, controller, value] = [packed & 0x0f, packed >> 8 & 0x7f, packed >> 16];
    if (HOLD_PEDALS.includes(controller)) {
      const lift = packControl(nibble, controller);
      if (value === 0) return this.#release(lift, sender, false);
      const holders = this.#holdersOf(lift);
      if (!holders.includes(sender)) holders.push(sender);
    } else if (controller >= NRPN_LSB && controller <= RPN_MSB) {
      this.#select(this.#selectionOf(sender, nibble), controller, value);
    } else if (isDataEntry(controller)) {
      this.#enterData(this.#selectionOf(sender, nibble), nibble, controller, value);
    } else if (controller === Controller.resetAllControllers || endsAllNotes(controller)) {
      const status = (endsAllNotes(controller) ? 0x90 : 0xb0) | nibble;
      for (const [key, holders] of this.#holders) if ((key & 0xff) === status) holders.length = 0;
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

  #holdersOf(release: number): Sender[] {
    let holders = this.#holders.get(release);
    if (holders === undefined) this.#holders.set(release, holders = []);
    return holders;
  }
}

/** Whether a controller changes the value of the selected parameter. */
export function isDataEntry(controller: number): boolean {
  return controller === DATA_MSB || controller === DATA_LSB || controller === INCREMENT ||
    controller === DECREMENT;
}
