// One case: a MIDI system, some actors on it, and random calls from outside and from inside it.
import { setImmediate } from "node:timers";
import { MidiSystem } from "@tactus/midi";
import { createDriver, Keyboard, Synth } from "./devices.ts";
import { ManualClock } from "./manual_clock.ts";
import { Random } from "./random.ts";

/** Something that a program uses, with the promises that it makes. */
export interface Actor {
  /** What a program may do to it. Each gives a few words for the trace, or nothing. */
  readonly calls: Record<string, () => unknown>;
  /** Calls that end something for good, and so are made seldom. */
  readonly rareCalls?: Record<string, () => unknown>;
  /** Checks it whenever time has passed, before the timers of the new instant run. */
  check?(): void;
  /** Ends it, as a program does that is done with it. The ports stay open. */
  finish(): void;
  /** Checks it once all is finished and has left, before the ports close and clean up. */
  checkFinished?(): void;
}

/** Makes an actor. Add one to the list in property_test.ts to cover a new part of the library. */
export type ActorKind = (world: World) => Actor;

const MAX_DEPTH = 3;
const MAX_TIMERS = 50_000;
/** What a call may rightly throw, and what the system may rightly report. */
const REFUSAL = /^Cannot .* (is closed|was disconnected)/;
const REPORT = /^(Lost |Dropped |Cannot send .* a SysEx|the device is gone|Thrown on purpose)/;

export class World {
  readonly random: Random;
  readonly clock = new ManualClock();
  readonly synths = [new Synth("synth A"), new Synth("synth B")];
  readonly keyboard = new Keyboard("keyboard");
  readonly driver = createDriver(this, [...this.synths, this.keyboard]);
  readonly midi: MidiSystem;
  readonly trace: string[] | undefined;
  /** Counts what cases have exercised, so that a test which checks nothing is noticed. */
  readonly tally: Record<string, number>;
  /** The first promise that was broken. A throw would be caught by the code under test. */
  failure: string | undefined;
  /** Whether `synchronize` holds now. */
  isHeld = false;
  readonly #actors: Actor[] = [];
  #nextChannel = 1;
  #depth = 0;
  #innerCallsLeft = 0;
  #innerCallShare = 0;
  #hasCalled = false;
  #timersLeft = MAX_TIMERS;

  constructor(seed: number, tally: Record<string, number>, isTraced: boolean) {
    this.random = new Random(seed);
    this.tally = tally;
    this.trace = isTraced ? [] : undefined;
    this.midi = new MidiSystem(this.driver, { clock: this.clock });
  }

  get now(): number {
    return this.clock.now();
  }

  /** Channels that no other actor uses, so that each message has one sender. */
  takeChannels(count: number): number[] {
    if (this.#nextChannel + count > 17) throw new Error("The actors need more than 16 channels");
    return Array.from({ length: count }, () => this.#nextChannel++);
  }

  expect(isKept: boolean, failure: string | (() => string)): void {
    if (isKept || this.failure !== undefined) return;
    this.failure = typeof failure === "string" ? failure : failure();
    this.note(() => `FAILED: ${this.failure}`);
  }

  count(what: string): void {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }

  note(line: () => string): void {
    this.trace?.push(`${this.now.toFixed(2).padStart(9)} ${"  ".repeat(this.#depth)}${line()}`);
  }

  /** Every listener and driver call comes here, and may make a random call. */
  callBack(where: string, weight = 1): void {
    if (this.#innerCallsLeft === 0 || this.#depth >= MAX_DEPTH) return;
    // A call inside a call is the likeliest to find a state half changed.
    if (!this.random.chance(this.#innerCallShare * (this.#depth > 0 ? 1 : weight))) return;
    this.#innerCallsLeft--;
    this.count("inner calls");
    this.note(() => `(${where})`);
    this.#call();
  }

  /** Takes the promise of a call that may fail as its port goes. */
  watch(promise: Promise<unknown>): void {
    promise.catch((error) =>
      this.expect(REFUSAL.test(error.message) || REPORT.test(error.message), `rejected: ${error}`)
    );
  }

  async run(kinds: readonly ActorKind[]): Promise<void> {
    const { random } = this;
    await this.#open();
    for (const kind of kinds) this.#actors.push(kind(this));
    this.#innerCallsLeft = 16;
    this.#innerCallShare = random.pick([0, 0.1, 0.5]);
    for (let turns = 4 + random.below(20); turns > 0 && !this.failure; turns--) {
      this.#call();
      if (random.chance(0.7)) await this.#advance(random.pick([0, 1, 20, 150]) * random.below(4));
    }
    await this.#finish();
  }

  async #open(): Promise<void> {
    const { midi, random, keyboard } = this;
    midi.on("error", ({ error }) => {
      this.note(() => `error: ${error.message}`);
      this.expect(REPORT.test(error.message), () => `reported: ${error.stack}`);
      this.callBack("error");
    });
    for (const type of ["portAdded", "portRemoved"]) midi.on(type, () => this.callBack(type));
    for (const synth of this.synths) {
      const bytesPerSecond = synth.bytesPerSecond = random.pick([undefined, undefined, 3125, 400]);
      const options = { bytesPerSecond, reconnect: random.chance(0.8) };
      this.note(() => `${synth.name}: ${JSON.stringify(options)}`);
      synth.output = await midi.openOutput(synth.name, options);
    }
    keyboard.input = await midi.openInput(keyboard.name, { reconnect: random.chance(0.8) });
  }

  async #finish(): Promise<void> {
    for (const actor of this.#actors) this.#attempt("finish", () => actor.finish());
    // A call from inside may have started something again, or pulled a cable.
    this.#innerCallsLeft = 0;
    for (const actor of this.#actors) this.#attempt("finish", () => actor.finish());
    await this.#advance(20_000);
    this.expect(this.clock.timerCount === 0, "a timer is left after all has finished");
    for (const actor of this.#actors) actor.checkFinished?.();
    const reachable = this.synths.filter(({ isReachable }) => isReachable);
    let isClosed = false;
    this.#attempt("midi.close", () => this.watch(this.midi.close().finally(() => isClosed = true)));
    await this.#advance(5000);
    this.expect(isClosed, "closing the system never ends");
    this.expect(this.clock.timerCount === 0, "a timer is left after the system has closed");
    const channels = Array.from({ length: 16 }, (_, index) => index + 1);
    const left = reachable.flatMap((synth) => synth.leftOn(channels));
    this.expect(left.length === 0, `left on after the system has closed: ${left}`);
  }

  #call(): void {
    const { calls, rareCalls } = this.random.pick(this.#actors);
    const all = rareCalls !== undefined && this.random.chance(0.06) ? rareCalls : calls;
    const name = this.random.pick(Object.keys(all));
    this.#attempt(name, all[name]);
  }

  #attempt(name: string, call: () => unknown): void {
    this.note(() => name);
    const line = this.trace?.length - 1;
    this.#hasCalled = true;
    this.#depth++;
    try {
      const words = call();
      if (this.trace && /string|number/.test(typeof words)) this.trace[line] += ` ${words}`;
    } catch (error) {
      this.expect(REFUSAL.test(error.message), () => `${name} threw ${error.stack}`);
    }
    this.#depth--;
  }

  async #advance(ms: number): Promise<void> {
    const end = this.now + ms;
    while (this.failure === undefined) {
      // Only a call, a lost output or the last timer starts something that promises carry on.
      while (this.#hasCalled) {
        this.#hasCalled = false;
        await new Promise(setImmediate);
      }
      const before = this.now;
      const timer = this.clock.next(end);
      if (this.now > before) { for (const actor of this.#actors) actor.check?.(); }
      if (timer === undefined) return;
      this.expect(this.#timersLeft-- > 0, "timers never stop firing");
      const states = this.#openOutputs();
      try {
        timer();
      } catch (error) {
        this.expect(false, `thrown out of a timer: ${error.stack}`);
      }
      this.#hasCalled ||= states !== this.#openOutputs() || this.clock.timerCount === 0;
    }
  }

  #openOutputs(): number {
    return this.synths.reduce((sum, { output }) => sum + Number(output.state === "open"), 0);
  }
}
