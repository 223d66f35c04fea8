import type { Clock } from "../../../src/clock/clock.ts";
import { Job } from "../../../src/schedule/job.ts";
import type { ThreadBackend } from "../shared/backend.ts";
import { Command, type Request, type Shared, Word } from "../shared/layout.ts";
import type { RingRecord } from "../shared/ring.ts";
import type { Timing } from "../shared/system.ts";
import { WorkerExit } from "./exit.ts";
import { WorkerInputs } from "./inputs.ts";
import type { WorkerOutput } from "./output.ts";
import { WorkerOutputs } from "./outputs.ts";
import type { Post } from "./reporter.ts";
import { WorkerRoutes } from "./routes.ts";
import { Sleeper } from "./sleeper.ts";

const POLL_MS = 1;
/** What is played through must be passed on within the audio period in which it came. */
const ROUTE_POLL_MS = 0.5;
/** Waking is most of what an idle script costs, so inputs that have fallen silent are read less. */
const SLOW_POLL_AFTER_MS = 5000;
const SLOW_POLL_MS = 5;
const HEARTBEAT_MS = 200;
/** How long it is quiet before the host hears so; a steady stream then wakes nobody. */
const IDLE_MS = 20;
/** The fine timer is kept this long after the last work, so that it is not switched for each note. */
const BUSY_LINGER_MS = 1000;
/** A large insert must not hold up what is due. */
const MAX_COMMANDS_A_TURN = 64;
const DELIVERY_MS = 6000;

type Reply = (value?: number) => void;

/** The loop of the real-time thread: it obeys commands, reads inputs, sends what is due, and sleeps. */
export class Engine {
  readonly #shared: Shared;
  readonly #clock: Clock;
  readonly #post: Post;
  readonly #sleeper: Sleeper;
  readonly #outputs: WorkerOutputs;
  readonly #inputs: WorkerInputs;
  readonly #routes: WorkerRoutes;
  readonly #exit: WorkerExit;
  /** Steps that wait for the backend. Each is tried every millisecond until it gives true. */
  readonly #pending: (() => boolean)[] = [];
  #nextPoll = 0;
  #lastWork = -Infinity;
  #quiet = { commandsRead: 0, since: 0 };
  #idleToldAt = 0;
  #isStopped = false;

  constructor(shared: Shared, backend: ThreadBackend, timing: Timing, clock: Clock, post: Post) {
    this.#shared = shared;
    this.#clock = clock;
    this.#post = post;
    this.#sleeper = new Sleeper(shared.commands, clock, timing);
    this.#outputs = new WorkerOutputs(shared, backend, clock, post);
    this.#inputs = new WorkerInputs(shared, backend, post);
    this.#routes = new WorkerRoutes(this.#outputs, shared.arrivals, post);
    this.#exit = new WorkerExit(shared, this.#outputs, clock);
  }

  /** Returns when the host has asked it to stop. */
  run(): void {
    const { timers } = this.#outputs;
    while (this.#obeyCommands()) {
      const hasMoreInput = this.#inputs.read(this.#clock.now(), false);
      const { isSuspended } = this.#exit;
      if (!isSuspended) timers.runDue();
      const now = this.#clock.now();
      // Polling a little early shares a wake-up with sending.
      if (now >= this.#nextPoll - (now < this.#wakeTime() ? POLL_MS / 2 : 0)) this.#poll(now);
      if (hasMoreInput) continue;
      const wake = this.#wakeTime();
      if (now < wake) this.#sleep(now, wake);
      else this.#sleeper.spinUntil(timers.nextTime);
    }
  }

  /** False once the host has asked the thread to stop. */
  #obeyCommands(): boolean {
    const { commands, control } = this.#shared;
    Atomics.add(control, Word.heartbeat, 1);
    const now = this.#clock.now();
    for (
      let count = 0, record;
      count < MAX_COMMANDS_A_TURN && (record = commands.read());
      count++
    ) {
      this.#obey(record, now);
      if (this.#isStopped) return false;
    }
    return true;
  }

  /** When to be awake for the next timer. Only a message is worth spinning for. */
  #wakeTime(): number {
    const { timers } = this.#outputs;
    if (this.#exit.isSuspended) return Infinity;
    return timers.nextTime - (timers.first instanceof Job ? this.#sleeper.margin : 0);
  }

  #poll(now: number): void {
    const hasMore = this.#inputs.read(now, true);
    if (this.#pending.length > 0) {
      // A step may add another.
      for (const step of this.#pending.splice(0)) if (!step()) this.#pending.push(step);
    }
    this.#nextPoll = hasMore ? now : now + this.#pollInterval(now);
  }

  #pollInterval(now: number): number {
    if (!this.#routes.isEmpty) return ROUTE_POLL_MS;
    const isSilent = now > this.#inputs.lastArrival + SLOW_POLL_AFTER_MS;
    return isSilent && this.#pending.length === 0 ? SLOW_POLL_MS : POLL_MS;
  }

  #sleep(now: number, wake: number): void {
    const isPolling = this.#inputs.hasPolled || this.#pending.length > 0;
    if (isPolling || wake < now + BUSY_LINGER_MS) this.#lastWork = now;
    this.#sleeper.setBusy(now < this.#lastWork + BUSY_LINGER_MS);
    const look = isPolling ? this.#nextPoll : now + HEARTBEAT_MS;
    this.#sleeper.sleepUntil(Math.min(wake, look, this.#tellIdle(now)));
  }

  /** Lets the script exit once nothing is left to send. Gives the time to check that again. */
  #tellIdle(now: number): number {
    const { commands } = this.#shared;
    const commandsRead = commands.written;
    if (commandsRead === this.#idleToldAt) return Infinity;
    if (this.#outputs.timers.nextTime < Infinity || !commands.isEmpty) return Infinity;
    if (commandsRead !== this.#quiet.commandsRead) this.#quiet = { commandsRead, since: now };
    if (now < this.#quiet.since + IDLE_MS) return this.#quiet.since + IDLE_MS;
    if (this.#outputs.all.some((output) => output.isSendingSysex)) return now + IDLE_MS;
    this.#idleToldAt = commandsRead;
    this.#post({ kind: "idle", commandsRead });
    return Infinity;
  }

  #obey(record: RingRecord, now: number): void {
    if (record.kind === Command.cancel) {
      this.#outputs.cancel(record.word);
    } else if (record.kind === Command.request) {
      const { word: id, packed: isBlocking } = record;
      this.#serve(JSON.parse(new TextDecoder().decode(record.payload)), (value = 0) => {
        if (!isBlocking) return this.#post({ kind: "reply", id, value });
        Atomics.store(this.#shared.control, Word.answer, value);
        this.#shared.signal(Word.acknowledged, id);
      });
    } else if (record.kind === Command.mapped || record.kind === Command.endMapped) {
      this.#routes.accept(record);
    } else {
      this.#outputs.accept(record, now);
    }
  }

  #serve(request: Request, reply: Reply): void {
    const outputs = this.#outputs;
    switch (request.op) {
      case "drain":
        return this.#drain(outputs.get(request.output), reply);
      case "takeDropped":
        return reply(outputs.get(request.output).takeDropped());
      case "detachOutput":
        return this.#detachOutput(outputs.get(request.output), request.isLost, reply);
      case "addOutput":
        outputs.add(request.output);
        break;
      case "removeOutput":
        outputs.remove(request.output);
        break;
      case "clear":
      case "panic":
        outputs.clear(request.output, request.op === "panic");
        break;
      case "attachOutput":
        outputs.attach(request.output, request.token, request.settings);
        break;
      case "attachInput":
        this.#inputs.attach(request.input, request.token);
        break;
      case "inputOverflowed":
        this.#inputs.get(request.input)?.overflow(request.dropped);
        break;
      case "detachInput":
        this.#inputs.detach(request.input);
        break;
      case "addRoute":
        this.#routes.add(request.route, request.output, request.rules, request.maxSysexBytes);
        break;
      case "connectRoute":
        this.#routes.connect(request.route, this.#inputs.get(request.input)?.routes);
        break;
      case "updateRoute":
        this.#routes.get(request.route)?.update(request.rules);
        break;
      case "releaseRoute":
        this.#routes.get(request.route)?.release();
        break;
      case "removeRoute":
        this.#routes.remove(request.route);
        break;
      case "endNotes":
        this.#exit.endNotes();
        break;
      case "suspendForExit":
        this.#exit.suspend();
        break;
      case "resume":
        this.#exit.resume();
        break;
      case "stop":
        this.#stop();
    }
    reply();
  }

  /** The host frees the ports as soon as it has the reply, so the backend lets go of them first. */
  #stop(): void {
    this.#isStopped = true;
    this.#inputs.close();
    for (const output of this.#outputs.all) output.closeWriter();
  }

  #drain(output: WorkerOutput, reply: Reply): void {
    output.drain(() => this.#when(() => !output.isSendingSysex, reply));
  }

  /** A backend may take messages only now and then, and need not wait for that on closing. */
  #detachOutput(output: WorkerOutput, isLost: boolean, reply: Reply): void {
    const deadline = this.#clock.now() + DELIVERY_MS;
    this.#when(() => isLost || output.isDelivered || this.#clock.now() >= deadline, () => {
      output.disconnect();
      reply();
    });
  }

  #when(isReady: () => boolean, run: () => void): void {
    const attempt = (): boolean => isReady() && (run(), true);
    if (!attempt()) this.#pending.push(attempt);
  }
}
