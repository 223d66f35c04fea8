import { wireLength } from "../message/packed.ts";
import type { TimerQueue } from "./timer_queue.ts";
import { Drains } from "./drains.ts";
import { Fifo } from "./fifo.ts";
import { type Carrier, Job, NO_DURATION, OVER, SOUNDING, WAITING } from "./job.ts";
import { JobSet } from "./job_set.ts";
import { endsNote, keyOf, silenceAll, startsNote } from "./keys.ts";
import { Pacer, type Sink } from "./pacer.ts";
import { NoteEnds } from "./note_ends.ts";
import { HeldNotes } from "./held_notes.ts";
import { type Entry, NOT_QUEUED } from "./task_queue.ts";

const TIMING_CLOCK = 0xf8;
/** Song position, start, continue and stop: a pulse means something else on their other side. */
const TRANSPORT = new Set([0xf2, 0xfa, 0xfb, 0xfc]);

/**
 * Carries the jobs for one destination, and keeps its notes in order. A job waits in the timers
 * until it is due, then in the backlog until the pacer is free; it can be cancelled in both. The
 * same queue serves plain targets, the loopback and the real-time thread.
 */
export class OutputQueue implements Carrier {
  readonly #timers: TimerQueue;
  readonly #backlog = new Fifo<Job>();
  readonly #pacer = new Pacer();
  readonly #heldNotes = new HeldNotes();
  readonly #drains = new Drains();
  readonly #retry: Entry = { time: 0, order: 0, position: NOT_QUEUED, fire: () => this.flush() };
  readonly #jobs = new JobSet();
  readonly #ends = new NoteEnds((time) => this.#jobsDueBy(time));
  /** The keys whose plain note was ended to make way, so that its own end has been sent. */
  readonly #endedEarly = new Set<number>();
  /** The transport messages in the backlog. */
  readonly #transports = new Fifo<Job>();
  #isFlushing = false;
  #reserved = 0;
  #queuedBytes = 0;
  #dropped = 0;
  /** While set, only what the pacer has taken already goes out. */
  isPaused = false;

  constructor(timers: TimerQueue) {
    this.#timers = timers;
  }

  /** Jobs that have not finished. */
  get queued(): number {
    return this.#jobs.size + this.#reserved;
  }

  get queuedBytes(): number {
    return this.#queuedBytes;
  }

  /** Whether something that is due still waits for the pacer. */
  get isBehind(): boolean {
    return this.#pacer.isConnected && !this.#pacer.isEmpty;
  }

  /** Gives a place in the order to a job that is kept elsewhere, and will be added or forgone. */
  reserve(): number {
    this.#reserved++;
    return this.#timers.nextOrder();
  }

  forgo(order: number): void {
    this.#reserved--;
    this.#drains.jobRetired(order);
  }

  add(job: Job, order: number = this.reserve()): void {
    this.#reserved--;
    this.#jobs.add(job);
    this.#queuedBytes += wireLength(job.wire);
    job.order = order;
    this.#ends.jobAdded(job);
    // A message for now must not pass one whose timer is merely late.
    if (job.isTimed || this.#timers.nextTime <= job.time) this.#timers.add(job);
    else this.fallDue(job);
  }

  fallDue(job: Job): void {
    while (this.#transports.at(0)?.phase === OVER) this.#transports.shift();
    if (job.wire === TIMING_CLOCK && job.isTimed && this.isBehind && this.#overtake(job)) return;
    if (typeof job.wire === "number" && TRANSPORT.has(job.wire & 0xff)) this.#transports.push(job);
    // A note passes through twice, so its end keeps its place even while its start still waits.
    if (job.duration !== NO_DURATION && !job.hasFallenDue) {
      job.hasFallenDue = true;
      job.time += job.duration;
      this.#timers.add(job);
    }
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
    this.#drains.add(this.#timers.nextOrder(), this.queued, done);
    this.flush();
  }

  /** Cancels every job, and releases what sounds. A panic then silences every channel. */
  clear(isPanic = false): void {
    this.#backlog.takeAll();
    for (const job of this.#jobs.toArray()) if (job.phase === WAITING) this.#retire(job);
    this.release(isPanic && this.#pacer.isConnected ? silenceAll() : []);
  }

  /** Ends the notes that sound and lifts the pedals, ahead of the backlog and of any SysEx. */
  release(andThen: readonly number[] = []): void {
    this.#pacer.dropSysex();
    this.#endedEarly.clear();
    const { jobs, releases } = this.#heldNotes.takeAll();
    for (const job of jobs) if (job.phase === SOUNDING) this.#retire(job);
    for (const wire of [...releases, ...andThen]) this.#pacer.push(wire);
    if (releases.length + andThen.length > 0) this.#pacer.hurry(this.#timers.clock.now());
    this.flush();
  }

  connect(sink: Sink): void {
    this.#pacer.connect(sink);
    this.flush();
  }

  /** Drops what falls due from now on. The note ends that are owed wait for the next sink. */
  disconnect(): void {
    this.#pacer.connect(undefined);
    if (this.#pacer.dropSysex()) this.#dropped++;
    this.release();
    // A device is gone a while before that is noticed, and the note ends of that while are lost.
    for (const wire of this.#heldNotes.takeSilence()) this.#pacer.push(wire);
  }

  /** The number of messages that found no sink, since this was last asked. */
  takeDropped(): number {
    const dropped = this.#dropped;
    this.#dropped = 0;
    return dropped;
  }

  /** Sends as much as the pacer takes, and arranges to go on later. */
  flush(): void {
    // A plain target may schedule or cancel from inside its `send`.
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    const now = this.#timers.clock.now();
    let retryAt: number | undefined;
    while ((retryAt = this.#pacer.flush(now)) === undefined) {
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
      this.#timers.remove(retry);
    }
    if (time === undefined) return;
    retry.time = time;
    this.#timers.add(retry);
  }

  #overtake(pulse: Job): boolean {
    if (this.#transports.length > 0 || this.#pacer.holds(TRANSPORT)) return false;
    const now = this.#timers.clock.now();
    if (!this.#pacer.mayOvertake(now)) return false;
    if (pulse.claim(OVER)) this.#pacer.overtake(TIMING_CLOCK, now);
    this.#retire(pulse);
    return true;
  }

  #start(job: Job): void {
    const { wire } = job;
    const isNote = job.duration !== NO_DURATION;
    if (!job.claim(isNote ? SOUNDING : OVER)) return this.#retire(job);
    if (!this.#pacer.isConnected) {
      this.#dropped++;
      return this.#retire(job);
    }
    if (startsNote(wire)) this.#makeWayFor(job);
    else if (endsNote(wire) && !this.#takePlainEnd(keyOf(wire))) return this.#retire(job);
    if (typeof wire === "number") this.#heldNotes.track(wire, job);
    this.#pacer.push(wire);
    if (isNote) job.phase = SOUNDING;
    else this.#retire(job);
  }

  /** Ends the note that sounds on the key of `start`. Plain messages are moved, never added to. */
  #makeWayFor(start: Job): void {
    const key = keyOf(start.wire);
    const old = this.#heldNotes.starterOf(key);
    const isNote = start.duration !== NO_DURATION;
    if (!isNote) this.#endedEarly.delete(key);
    if (old === undefined) return;
    if (old.phase === SOUNDING) return this.#endNote(old);
    // A note that began in this same instant has no end that could belong before `start`.
    if (start.isTimed && old.at < start.at) {
      const end = this.#ends.take(key, start.at);
      if (end !== undefined) this.#start(end);
    }
    if (!isNote || this.#heldNotes.starterOf(key) === undefined) return;
    this.#endedEarly.add(key);
    this.#pacer.push(key);
  }

  /** Says whether a plain end is still needed. Neither note may end twice: that cuts the next. */
  #takePlainEnd(key: number): boolean {
    const wasSent = this.#endedEarly.delete(key);
    const note = this.#heldNotes.starterOf(key);
    if (note?.phase !== SOUNDING) return true;
    if (!wasSent) this.#retire(note);
    return !wasSent;
  }

  #endNote(note: Job): void {
    const key = keyOf(note.wire);
    this.#heldNotes.forget(key);
    this.#retire(note);
    this.#pacer.push(key);
  }

  #retire(job: Job): void {
    if (job.position !== NOT_QUEUED) this.#timers.remove(job);
    job.phase = OVER;
    this.#jobs.delete(job);
    this.#queuedBytes -= wireLength(job.wire);
    this.#drains.jobRetired(job.order);
    job.retire();
    // The caller may keep the task, which must not keep a SysEx.
    job.wire = 0;
  }

  #jobsDueBy(time: number): Job[] {
    const jobs = this.#timers.dueBy(time)
      .filter((entry): entry is Job => entry instanceof Job && entry.carrier === this);
    for (let index = 0; (this.#backlog.at(index)?.at ?? Infinity) <= time; index++) {
      jobs.push(this.#backlog.at(index) as Job);
    }
    return jobs;
  }
}
