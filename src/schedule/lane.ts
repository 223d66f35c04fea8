import { wireLength } from "../message/packed.ts";
import type { Agenda } from "./agenda.ts";
import { Drains } from "./drains.ts";
import { Fifo } from "./fifo.ts";
import { type Carrier, Job, NO_DURATION, OVER, SOUNDING, WAITING } from "./job.ts";
import { endsNote, keyOf, startsNote } from "./keys.ts";
import { Line, type Sink } from "./line.ts";
import { Sounding } from "./sounding.ts";
import { type Entry, NOT_QUEUED } from "./task_queue.ts";

const TIMING_CLOCK = 0xf8;
/** Song position, start, continue and stop: a pulse means something else on their other side. */
const TRANSPORT = new Set([0xf2, 0xfa, 0xfb, 0xfc]);

/**
 * Carries the jobs for one destination, and keeps its notes in order. A job waits in the agenda
 * until it is due, then in the backlog until the line is free; it can be cancelled in both. The
 * same lane serves plain targets, the loopback and the real-time thread.
 */
export class Lane implements Carrier {
  readonly #agenda: Agenda;
  readonly #backlog = new Fifo<Job>();
  readonly #line = new Line();
  readonly #sounding = new Sounding();
  readonly #drains = new Drains();
  readonly #retry: Entry = { time: 0, order: 0, position: NOT_QUEUED, fire: () => this.flush() };
  /** The timed note ends of one instant by key, gathered when a start first has to look. */
  #ends: { time: number; byKey: Map<number, Job[]> } | undefined;
  #lastTransport: Job | undefined;
  #isFlushing = false;
  #queued = 0;
  #queuedBytes = 0;
  #dropped = 0;
  /** While set, only what the line has taken already goes out. */
  isPaused = false;

  constructor(agenda: Agenda) {
    this.#agenda = agenda;
  }

  /** Jobs that have not finished. */
  get queued(): number {
    return this.#queued;
  }

  get queuedBytes(): number {
    return this.#queuedBytes;
  }

  /** Whether something that is due still waits for the line. */
  get isBehind(): boolean {
    return this.#line.isConnected && !this.#line.isEmpty;
  }

  add(job: Job): void {
    this.#queued++;
    this.#queuedBytes += wireLength(job.wire);
    job.order = this.#agenda.nextOrder();
    if (job.time === this.#ends?.time && endsNote(job.wire)) this.#ends = undefined;
    // A message for now must not pass one whose timer is merely late.
    if (job.isTimed || this.#agenda.nextTime <= job.time) this.#agenda.add(job);
    else this.fallDue(job);
  }

  fallDue(job: Job): void {
    if (job.wire === TIMING_CLOCK && job.isTimed && this.isBehind && this.#overtake(job)) return;
    if (typeof job.wire === "number" && TRANSPORT.has(job.wire & 0xff)) this.#lastTransport = job;
    this.#backlog.push(job);
    this.flush();
  }

  cancel(job: Job): boolean {
    if (job.phase === OVER) return false;
    if (job.phase === SOUNDING) this.#endNote(job);
    else this.#retire(job);
    this.flush();
    return true;
  }

  /** Calls `done` once the jobs that are here now have finished and left. */
  drain(done: () => void): void {
    this.#drains.add(this.#agenda.nextOrder(), this.#queued, done);
    this.flush();
  }

  /** Cancels every job, and releases what sounds. */
  clear(): void {
    for (const job of [...this.#backlog.takeAll(), ...this.#inAgenda(Infinity)]) {
      if (job.phase === WAITING) this.#retire(job);
    }
    this.release();
  }

  /** Ends the notes that sound and lifts the pedals, ahead of the backlog and of any SysEx. */
  release(): void {
    this.#line.dropSysex();
    const { jobs, releases } = this.#sounding.takeAll();
    for (const job of jobs) if (job.phase === SOUNDING) this.#retire(job);
    for (const wire of releases) this.#line.push(wire);
    this.flush();
  }

  connect(sink: Sink): void {
    this.#line.connect(sink);
    this.flush();
  }

  /** Drops what falls due from now on. The note ends that are owed wait for the next sink. */
  disconnect(): void {
    this.#line.connect(undefined);
    if (this.#line.dropSysex()) this.#dropped++;
    this.release();
    // A device is gone a while before that is noticed, and the note ends of that while are lost.
    for (const wire of this.#sounding.takeSilence()) this.#line.push(wire);
  }

  /** The number of messages that found no sink, since this was last asked. */
  takeDropped(): number {
    const dropped = this.#dropped;
    this.#dropped = 0;
    return dropped;
  }

  /** Sends as much as the line takes, and arranges to go on later. */
  flush(): void {
    // A plain target may schedule or cancel from inside its `send`.
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    const now = this.#agenda.clock.now();
    let retryAt: number | undefined;
    while ((retryAt = this.#line.flush(now)) === undefined) {
      this.#drains.wake();
      const job = this.isPaused ? undefined : this.#backlog.shift();
      if (job === undefined) break;
      if (job.phase === WAITING) this.#start(job);
      else if (job.phase === SOUNDING) this.#endNote(job);
    }
    this.#isFlushing = false;
    this.#retryAt(retryAt);
  }

  #retryAt(time: number | undefined): void {
    const retry = this.#retry;
    if (retry.position !== NOT_QUEUED) {
      if (time !== undefined && retry.time <= time) return;
      this.#agenda.remove(retry);
    }
    if (time === undefined) return;
    retry.time = time;
    this.#agenda.add(retry);
  }

  #overtake(pulse: Job): boolean {
    if (this.#lastTransport?.phase === WAITING || this.#line.holds(TRANSPORT)) return false;
    const now = this.#agenda.clock.now();
    if (!this.#line.mayOvertake(now)) return false;
    if (pulse.claim(OVER)) this.#line.overtake(TIMING_CLOCK, now);
    this.#retire(pulse);
    return true;
  }

  #start(job: Job): void {
    const { wire } = job;
    const isNote = job.duration !== NO_DURATION;
    if (!job.claim(isNote ? SOUNDING : OVER)) return this.#retire(job);
    if (!this.#line.isConnected) {
      this.#dropped++;
      return this.#retire(job);
    }
    if (startsNote(wire)) this.#makeWayFor(job);
    else if (endsNote(wire)) this.#forgetOwnEnd(keyOf(wire));
    if (typeof wire === "number") this.#sounding.track(wire, job);
    this.#line.push(wire);
    if (!isNote) return this.#retire(job);
    job.phase = SOUNDING;
    job.time += job.duration;
    this.#agenda.add(job);
  }

  /** Ends the note that sounds on the key of `start`. Plain messages are moved, never added to. */
  #makeWayFor(start: Job): void {
    const key = keyOf(start.wire);
    const old = this.#sounding.starterOf(key);
    if (old === undefined) return;
    if (old.phase === SOUNDING) return this.#endNote(old);
    // A note that began in this same instant has no end that could belong before `start`.
    if (start.isTimed && old.time < start.time) {
      const end = this.#takeEnd(key, start.time);
      if (end !== undefined) this.#start(end);
    }
    if (start.duration !== NO_DURATION && this.#sounding.starterOf(key)) this.#line.push(key);
  }

  /** The first timed end of `key` that waits for `time`. */
  #takeEnd(key: number, time: number): Job | undefined {
    if (this.#ends?.time !== time) {
      const jobs = this.#inAgenda(time);
      for (let index = 0; (this.#backlog.at(index)?.time ?? Infinity) <= time; index++) {
        jobs.push(this.#backlog.at(index) as Job);
      }
      const byKey = new Map<number, Job[]>();
      const ends = jobs.filter((job) => job.isTimed && job.time === time && endsNote(job.wire));
      for (const end of ends.sort((a, b) => b.order - a.order)) {
        const others = byKey.get(keyOf(end.wire));
        if (others === undefined) byKey.set(keyOf(end.wire), [end]);
        else others.push(end);
      }
      this.#ends = { time, byKey };
    }
    const ends = this.#ends.byKey.get(key) ?? [];
    while (ends.at(-1)?.phase === OVER) ends.pop();
    return ends.pop();
  }

  /** A note that a plain message has ended must not end again: that could cut the next one. */
  #forgetOwnEnd(key: number): void {
    const note = this.#sounding.starterOf(key);
    if (note?.phase === SOUNDING) this.#retire(note);
  }

  #endNote(note: Job): void {
    const key = keyOf(note.wire);
    this.#sounding.forget(key);
    this.#retire(note);
    this.#line.push(key);
  }

  #retire(job: Job): void {
    if (job.position !== NOT_QUEUED) this.#agenda.remove(job);
    job.phase = OVER;
    this.#queued--;
    this.#queuedBytes -= wireLength(job.wire);
    this.#drains.jobRetired(job.order);
    job.retire();
    // The caller may keep the task, which must not keep a SysEx.
    job.wire = 0;
  }

  #inAgenda(time: number): Job[] {
    return this.#agenda.dueBy(time)
      .filter((entry): entry is Job => entry instanceof Job && entry.carrier === this);
  }
}
