import { Controller, Rpn } from "../message/names.ts";
import { type Cell, settled, stepped, type StepUnit, withLsb, withMsb } from "./cell.ts";

// A key names one value of a channel: a controller number, or a parameter number plus one of these.
const FIRST_NRPN = 1 << 14;
const FIRST_RPN = 2 << 14;
const NONE = -1;
const NULL = Rpn.null;
// V8 inlines only constants that are not exported, so this file uses the private ones above.
export const NRPN_KEYS = FIRST_NRPN;
export const RPN_KEYS = FIRST_RPN;
export const NO_KEY = NONE;

const PAGE_SIZE = 128;
const PAGE_COUNT = (3 << 14) / PAGE_SIZE;

/** Which values are kept, and what an MSB does. */
export interface ControlRules {
  readonly acceptAnyController: boolean;
  readonly acceptAnyNrpn: boolean;
  readonly msbClearsLsb: boolean;
}

/** The controllers and parameters of one channel. It knows no defaults and no mode messages. */
export class ChannelControls {
  readonly #rules: ControlRules;
  /** Cells by key, in pages made on first use. Plain arrays copy much faster than typed ones. */
  readonly #pages: (Cell[] | undefined)[] = new Array(PAGE_COUNT);
  /** Each kind of parameter has a number of its own; data goes to the kind addressed last. */
  rpn: number = NULL;
  nrpn: number = NULL;
  isRpnSelected = true;

  constructor(rules: ControlRules) {
    this.#rules = rules;
  }

  get selectedKey(): number {
    if (this.isRpnSelected) return this.rpn === NULL ? NONE : FIRST_RPN + this.rpn;
    return this.nrpn === NULL ? NONE : FIRST_NRPN + this.nrpn;
  }

  cell(key: number): Cell {
    const page = this.#pages[key >> 7];
    return page === undefined ? 0 : page[key & 0x7f];
  }

  setCell(key: number, cell: Cell): void {
    this.#page(key)[key & 0x7f] = cell;
  }

  /** The keys of all RPNs or all NRPNs that hold a value. `first` is `RPN_KEYS` or `NRPN_KEYS`. */
  parameterKeys(first: number): number[] {
    const keys: number[] = [];
    for (let start = first; start <= first + NULL; start += PAGE_SIZE) {
      this.#pages[start >> 7]?.forEach((cell, index) => cell !== 0 && keys.push(start + index));
    }
    return keys;
  }

  /** Gives `fallback` to the unknown halves of a value, which is tracked from then on. */
  settle(key: number, fallback: number): Cell {
    const cell = settled(this.cell(key), fallback, stepUnit(key));
    this.setCell(key, cell);
    return cell;
  }

  /** Takes a control change below 120, and gives the key of the value that it wrote, if any. */
  write(controller: number, value: number): number {
    // V8 makes a jump table only when the cases are literals.
    switch (controller) {
      case 6: // Data entry MSB
      case 38: // Data entry LSB
        return this.#store(this.selectedKey, controller, value);
      case 96: // Data increment
      case 97: // Data decrement
        return this.#step(this.selectedKey, controller === 96 ? 1 : -1);
      case 98: // NRPN LSB
      case 99: // NRPN MSB
        this.nrpn = withHalf(this.nrpn, controller === 99, value);
        this.isRpnSelected = false;
        return NONE;
      case 100: // RPN LSB
      case 101: // RPN MSB
        this.rpn = withHalf(this.rpn, controller === 101, value);
        this.isRpnSelected = true;
        return NONE;
      default:
        return this.#store(controller < 64 ? controller & 0x1f : controller, controller, value);
    }
  }

  /** Forgets the controllers that RP-015 has Reset All Controllers reset. */
  resetControllers(): void {
    const page = this.#page(0);
    for (let controller = 0; controller < PAGE_SIZE; controller++) {
      if (!survivesReset(controller)) page[controller] = 0;
    }
  }

  deselectParameter(): void {
    this.rpn = this.nrpn = NULL;
    this.isRpnSelected = true;
  }

  clone(): ChannelControls {
    const copy = new ChannelControls(this.#rules);
    for (let index = 0; index < PAGE_COUNT; index++) {
      const page = this.#pages[index];
      if (page !== undefined) copy.#pages[index] = page.slice();
    }
    copy.rpn = this.rpn;
    copy.nrpn = this.nrpn;
    copy.isRpnSelected = this.isRpnSelected;
    return copy;
  }

  #store(key: number, controller: number, value: number): number {
    if (!this.#isTracked(key)) return NONE;
    const page = this.#page(key);
    let cell = page[key & 0x7f];
    if (controller < 32 && this.#rules.msbClearsLsb) cell = withLsb(cell, 0);
    page[key & 0x7f] = controller >> 5 === 1 ? withLsb(cell, value) : withMsb(cell, value);
    return key;
  }

  /** Increments or decrements. RP-018 says to ignore the data byte of these messages. */
  #step(key: number, steps: number): number {
    if (!this.#isTracked(key)) return NONE;
    this.#page(key)[key & 0x7f] = stepped(this.cell(key), steps, stepUnit(key));
    return key;
  }

  #isTracked(key: number): boolean {
    if (key === NONE) return false;
    const rules = this.#rules;
    return (key & FIRST_NRPN ? rules.acceptAnyNrpn : rules.acceptAnyController) ||
      this.cell(key) !== 0;
  }

  #page(key: number): Cell[] {
    return this.#pages[key >> 7] ??= new Array(PAGE_SIZE).fill(0);
  }
}

function withHalf(number: number, isMsb: boolean, byte: number): number {
  return isMsb ? byte << 7 | number & 0x7f : number & 0x3f80 | byte;
}

/** By RP-018, the bend range steps in cents; coarse tuning, tuning program and bank by their MSB. */
function stepUnit(key: number): StepUnit {
  const rpn = key - FIRST_RPN;
  if (rpn === Rpn.pitchBendRange) return "cents";
  return rpn >= Rpn.coarseTuning && rpn <= Rpn.tuningBank ? "msb" : "lsb";
}

function survivesReset(controller: number): boolean {
  return controller === Controller.bankSelect || controller === Controller.volume ||
    controller === Controller.pan ||
    (controller >= Controller.soundVariation && controller <= Controller.soundController10) ||
    (controller >= Controller.reverb && controller <= Controller.phaser);
}
