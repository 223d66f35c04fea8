// The real-time thread. It never returns to its event loop: it sleeps in Atomics.wait, reads
// commands from shared memory, and calls RtMidi itself.
import { parentPort, workerData } from "node:worker_threads";
import type { Clock } from "../../src/clock/clock.ts";
import { Job } from "../../src/schedule/job.ts";
import { fromAddress, RTMIDI_SYMBOLS, type RtMidiSymbols } from "../native/symbols.ts";
import { askForShortSlices } from "../native/time_slice.ts";
import { Flows } from "./flow.ts";
import { answerHostClock } from "./handshake.ts";
import { type Buffers, Command, type Notice, type Request, Shared, Word } from "./layout.ts";
import type { RingRecord } from "./ring.ts";
import { Sleeper } from "./sleeper.ts";
import { WorkerInputs } from "./worker_input.ts";
import { WorkerLane } from "./worker_lane.ts";
import { WorkerOutputs } from "./worker_output.ts";

/** Where a worker finds this module. Importing it also puts it in every bundle and cache. */
export const WORKER_URL: string = import.meta.url;

const POLL_MS = 1;
/** Waking is most of what an idle script costs, so inputs that have fallen silent are read less. */
const DOZE_AFTER_MS = 5000;
const DOZING_POLL_MS = 5;
const HEARTBEAT_MS = 200;
/** How long it is quiet before the host hears so; a steady stream then wakes nobody. */
const IDLE_MS = 20;
/** A large insert must not hold up what is due. */
const MAX_COMMANDS_A_TURN = 64;
/** How long each of the two steps of a hush may take. */
const HUSH_STEP_MS = 1000;
const DELIVERY_MS = 6000;

const post = (notice: Notice): void => parentPort?.postMessage(notice);

class Engine {
  readonly #shared: Shared;
  readonly #clock: Clock;
  readonly #sleeper: Sleeper;
  readonly #outputs: WorkerOutputs;
  readonly #inputs: WorkerInputs;
  /** Steps that wait for a backend. Each is tried every millisecond until it says that it is done. */
  #chores: (() => boolean)[] = [];
  #nextPoll = 0;
  #quiet = { commandsRead: 0, since: 0 };
  #idleToldAt = 0;
  #isHushed = false;
  #isStopped = false;

  constructor(shared: Shared, rtmidi: RtMidiSymbols, flows: Flows, offset: number) {
    this.#shared = shared;
    // The loop below is the only timer that this clock needs.
    this.#clock = { now: () => performance.now() + offset, setTimer: () => () => {} };
    this.#sleeper = new Sleeper(shared.commands, this.#clock);
    this.#outputs = new WorkerOutputs(shared, rtmidi, flows, this.#clock, post);
    this.#inputs = new WorkerInputs(shared, rtmidi, this.#clock, post);
  }

  run(): void {
    const { commands, control } = this.#shared;
    const { timers } = this.#outputs;
    for (;;) {
      Atomics.add(control, Word.heartbeat, 1);
      const start = this.#clock.now();
      for (
        let count = 0, record;
        count < MAX_COMMANDS_A_TURN && (record = commands.read());
        count++
      ) {
        this.#obey(record, start);
        if (this.#isStopped) return;
      }
      if (!this.#isHushed) timers.runDue();
      const now = this.#clock.now();
      const due = this.#isHushed ? Infinity : timers.nextTime;
      const wake = timers.first instanceof Job ? due - this.#sleeper.margin : due;
      // Polling a little early shares a wake-up with sending.
      if (now >= this.#nextPoll - (now < wake ? POLL_MS / 2 : 0)) this.#poll(now);
      if (now < wake) this.#sleep(now, wake);
      else this.#sleeper.spinUntil(due);
    }
  }

  #poll(now: number): void {
    const hasMore = this.#inputs.poll(now);
    if (this.#chores.length > 0) this.#chores = this.#chores.filter((isDone) => !isDone());
    const isDozing = this.#chores.length === 0 && now > this.#inputs.lastArrival + DOZE_AFTER_MS;
    this.#nextPoll = hasMore ? now : now + (isDozing ? DOZING_POLL_MS : POLL_MS);
  }

  #sleep(now: number, wake: number): void {
    const isPolling = !this.#inputs.isEmpty || this.#chores.length > 0;
    const look = isPolling ? this.#nextPoll : now + HEARTBEAT_MS;
    this.#sleeper.sleepUntil(Math.min(wake, look, this.#tellIdle(now)));
  }

  /** Lets the script exit once nothing is left to send. Gives the time to think of that again. */
  #tellIdle(now: number): number {
    const { commands } = this.#shared;
    const commandsRead = commands.written;
    if (commandsRead === this.#idleToldAt) return Infinity;
    if (this.#outputs.timers.nextTime < Infinity || !commands.isEmpty) return Infinity;
    if (commandsRead !== this.#quiet.commandsRead) this.#quiet = { commandsRead, since: now };
    if (now < this.#quiet.since + IDLE_MS) return this.#quiet.since + IDLE_MS;
    this.#idleToldAt = commandsRead;
    post({ kind: "idle", commandsRead });
    return Infinity;
  }

  #obey(record: RingRecord, now: number): void {
    if (record.kind === Command.cancel) {
      this.#outputs.cancel(record.word);
    } else if (record.kind === Command.request) {
      const { word: id, packed: isBlocking } = record;
      this.#serve(JSON.parse(new TextDecoder().decode(record.payload)), (value = 0) => {
        if (!isBlocking) return post({ kind: "reply", id, value });
        Atomics.store(this.#shared.control, Word.answer, value);
        this.#shared.signal(Word.acknowledged, id);
      });
    } else {
      this.#outputs.accept(record, now);
    }
  }

  #serve(request: Request, reply: (value?: number) => void): void {
    switch (request.op) {
      case "drain":
        return this.#outputs.lane(request.lane).drain(reply);
      case "takeDropped":
        return reply(this.#outputs.lane(request.lane).takeDropped());
      case "detachOutput":
        return this.#detachOutput(this.#outputs.lane(request.lane), request.isLost, reply);
      case "addLane":
        this.#outputs.lanes.set(request.lane, new WorkerLane(request.lane, this.#outputs));
        break;
      case "removeLane":
        this.#outputs.clear(request.lane, false);
        this.#outputs.lanes.delete(request.lane);
        break;
      case "clear":
      case "panic":
        this.#outputs.clear(request.lane, request.op === "panic");
        break;
      case "attachOutput":
        this.#outputs.lane(request.lane).attach(request);
        break;
      case "attachInput":
        this.#inputs.attach(request.input, fromAddress(request.handle));
        break;
      case "detachInput":
        this.#inputs.detach(request.input);
        break;
      case "hush":
        this.#hush();
        break;
      case "resume":
        this.#pause(false);
        break;
      case "stop":
        this.#isStopped = true;
    }
    reply();
  }

  /** JACK takes messages from RtMidi once a period, and not every build waits for that on closing. */
  #detachOutput(lane: WorkerLane, isLost: boolean, reply: () => void): void {
    const deadline = this.#clock.now() + DELIVERY_MS;
    const finish = (): boolean => {
      if (!isLost && !lane.isDelivered && this.#clock.now() < deadline) return false;
      lane.disconnect();
      reply();
      return true;
    };
    if (!finish()) this.#chores.push(finish);
  }

  /**
   * For a process that may be about to end: sends what is due, ends what sounds, and sends nothing
   * more. What is scheduled stays, in case the process lives on.
   */
  #hush(): void {
    this.#pause(false);
    this.#outputs.timers.runDue();
    this.#flushUntil((lane) => !lane.isBehind);
    this.#pause(true);
    for (const lane of this.#outputs.lanes.values()) lane.release();
    this.#flushUntil((lane) => lane.isDelivered);
  }

  #pause(isPaused: boolean): void {
    this.#isHushed = isPaused;
    for (const lane of this.#outputs.lanes.values()) {
      lane.isPaused = isPaused;
      lane.flush();
    }
  }

  #flushUntil(isDone: (lane: WorkerLane) => boolean): void {
    const lanes = [...this.#outputs.lanes.values()];
    const deadline = this.#clock.now() + HUSH_STEP_MS;
    while (!lanes.every(isDone) && this.#clock.now() < deadline) {
      const beats = Atomics.add(this.#shared.control, Word.heartbeat, 1) + 1;
      Atomics.wait(this.#shared.control, Word.heartbeat, beats, POLL_MS);
      for (const lane of lanes) lane.flush();
    }
  }
}

/** The entry point of the real-time thread. */
export function main(): void {
  const { path, buffers } = workerData as { path: string; buffers: Buffers };
  const shared = new Shared(buffers);
  const library = Deno.dlopen(path, RTMIDI_SYMBOLS);
  const flows = new Flows(path);
  askForShortSlices(path);
  post({ kind: "ready" });
  new Engine(shared, library.symbols, flows, answerHostClock(shared)).run();
  flows.close();
  library.close();
}

/** The entry point of a thread that frees one input, and may never come back from that. */
export function freeInput(): void {
  const { path, handle } = workerData as { path: string; handle: string };
  const library = Deno.dlopen(path, RTMIDI_SYMBOLS);
  library.symbols.freeIn(fromAddress(handle));
  library.close();
  post({ kind: "ready" });
}
