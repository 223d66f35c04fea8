import { wireLength } from "../message/packed.ts";
import type { TimerQueue } from "./timer_queue.ts";
import { Drains } from "./drains.ts";
import { Fifo } from "./fifo.ts";
import { type Carrier, Job, OVER, SOUNDING, WAITING } from "./job.ts";
import { JobSet } from "./job_set.ts";
import { endsNote, isRelease, keyOf, silenceAll, startsNote } from "./keys.ts";
import { Merger } from "./merger.ts";
import { Pacer, RETRY_MS, type Sink } from "./pacer.ts";
import { NoteEnds } from "./note_ends.ts";
import { HeldNotes } from "./held_notes.ts";
import { SpacedJobs } from "./spaced_jobs.ts";
import { type Entry, NOT_QUEUED } from "./task_queue.ts";

const TIMING_CLOCK = 0xf8;
/** Song position, start, continue and stop. A pulse that passed one would shift the song. */
const TRANSPORT = new Set([0xf2, 0xfa, 0xfb, 0xfc]);
/** A connection that is lost sooner than this may never have worked, as with a loose cable. */
const TRUSTED_AFTER_MS = 2000;

/**
 * Carries the jobs for one destination, and keeps its notes in order. A job waits in the timers
 * until it is due, then in the backlog until the pacer is free; it can be cancelled in both. The
 * same queue serves plain targets, the loopback and the real-time thread.
 *
 * The sink's `write` may call any method here, so every change of state is finished before it.
 */
export class OutputQueue implements Carrier {
  readonly #timers: TimerQueue;
  readonly #backlog = new Fifo<Job>();
  readonly #spaced = new SpacedJobs();
  readonly #pacer = new Pacer();
  readonly #heldNotes = new HeldNotes();
  readonly #merger = new Merger((packed) => this.#pacer.push(packed));
  readonly #drains = new Drains();
  readonly #retry: Entry = { time: 0, order: 0, position: NOT_QUEUED, fire: () => this.flush() };
  readonly #jobs = new JobSet();
  readonly #ends = new NoteEnds((time) => this.#jobsDueBy(time));
  /** The keys whose plain note was ended for a new note. The plain end that follows is left out. */
  readonly #endedEarly = new Set<number>();
  /** The transport messages in the backlog. */
  readonly #transports = new Fifo<Job>();
  /** The releases that the last lost connection left to the next one. */
  #owed: number[] = [];
  #connectedAt = 0;
  #endsNotes = true;
  /** While set, `flush` does nothing: the code that set it flushes afterwards. */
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

  /** Writes nothing until `add` returns, so that the sink cannot act between the jobs it adds. */
  addTogether(add: () => void): void {
    const wasFlushing = this.#isFlushing;
    this.#isFlushing = true;
    try {
      add();
    } finally {
      this.#isFlushing = wasFlushing;
      this.flush();
    }
  }

  fallDue(job: Job): void {
    if (this.#spaced.offer(job)) return this.flush();
    while (this.#transports.at(0)?.phase === OVER) this.#transports.shift();
    if (job.wire === TIMING_CLOCK && job.isTimed && this.isBehind && this.#overtake(job)) return;
    if (typeof job.wire === "number" && TRANSPORT.has(job.wire & 0xff)) this.#transports.push(job);
    // A note falls due twice, for its start and its end. So its end takes the right place in the
    // backlog even if its start still waits there.
    if (job.isNote && !job.hasFallenDue) {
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

  /** Calls `done` once the jobs that are here now have finished, and the cable has carried them. */
  drain(done: () => void): void {
    this.#drains.add(this.#timers.nextOrder(), this.queued, done);
    this.flush();
  }

  /** Cancels every job, and releases what sounds. A panic then silences every channel. */
  clear(isPanic = false): void {
    this.#backlog.takeAll();
    this.#spaced.clear();
    for (const job of this.#jobs.toArray()) if (job.phase === WAITING) this.#retire(job);
    this.#pacer.dropSysex();
    const releases = this.#takeReleases(isPanic || this.#endsNotes);
    this.#sendAhead(isPanic && this.#pacer.isConnected ? [...releases, ...silenceAll()] : releases);
  }

  /** Ends the notes that sound and lifts the pedals, ahead of the backlog and of any SysEx. */
  release(): void {
    this.#pacer.dropSysex();
    this.#sendAhead(this.#takeReleases(this.#endsNotes));
  }

  connect(sink: Sink): void {
    this.#endsNotes = sink.endNotes !== false;
    this.#connectedAt = this.#timers.clock.now();
    this.#pacer.connect(sink);
    this.flush();
  }

  /** Drops what falls due from now on. The note ends that are owed wait for the next sink. */
  disconnect(): void {
    if (!this.#pacer.isConnected) return;
    this.#pacer.connect(undefined);
    const isTrusted = this.#timers.clock.now() >= this.#connectedAt + TRUSTED_AFTER_MS;
    const { waiting, beingWritten } = this.#pacer.takeUnsent();
    // Anything but a release would be out of date by the time the device is back.
    this.#dropped += waiting.filter((wire) => !isRelease(wire)).length;
    this.#owed = [
      ...new Set([
        ...isTrusted ? [] : this.#owed,
        ...[beingWritten, ...waiting].filter(isRelease),
        ...this.#takeReleases(this.#endsNotes),
        // A loss is noticed late, so note ends may have been written to a device that was gone.
        ...this.#endsNotes ? this.#heldNotes.takeSilence() : [],
      ]),
    ];
    this.#sendAhead(this.#owed);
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
      this.#drains.allWritten(this.#pacer.carriedAt);
      if (this.#spaced.isWriting) {
        // A sink without room is still busy with the message, so its gap has not begun.
        if (!this.#pacer.hasRoom) {
          retryAt = now + RETRY_MS;
          break;
        }
        this.#spaced.startGap(Math.max(this.#timers.clock.now(), this.#pacer.carriedAt));
      }
      if (this.isPaused) break;
      const job = this.#backlog.shift() ?? this.#spaced.take(now);
      if (job === undefined) {
        retryAt = this.#spaced.nextTime;
        break;
      }
      if (job.phase === WAITING) this.#start(job);
      else if (job.phase === SOUNDING) this.#endNote(job);
    }
    this.#drains.wake(now);
    this.#isFlushing = false;
    const drainAt = this.#drains.nextTime;
    this.#retryAt(drainAt === undefined ? retryAt : Math.min(drainAt, retryAt ?? Infinity));
  }

  #takeReleases(includesPlain: boolean): number[] {
    this.#endedEarly.clear();
    this.#merger.forgetHolders();
    const { jobs, releases } = this.#heldNotes.take(includesPlain);
    for (const job of jobs) if (job.phase === SOUNDING) this.#retire(job);
    return releases;
  }

  /** Neither these messages nor `drain` wait for the paced time of what was written before. */
  #sendAhead(releases: readonly number[]): void {
    this.#pacer.forgetCable();
    this.#drains.forgetCable();
    for (const wire of releases) this.#pacer.push(wire);
    if (releases.length > 0) this.#pacer.hurry(this.#timers.clock.now());
    this.flush();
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
    if (this.#isFlushing || this.#transports.length > 0 || this.#pacer.holds(TRANSPORT)) {
      return false;
    }
    const now = this.#timers.clock.now();
    if (!this.#pacer.mayOvertake(now)) return false;
    const isClaimed = pulse.claim(OVER);
    this.#retire(pulse);
    this.#isFlushing = true;
    if (isClaimed) this.#pacer.overtake(TIMING_CLOCK, now);
    this.#isFlushing = false;
    this.flush();
    return true;
  }

  #start(job: Job): void {
    const { wire, isNote } = job;
    if (!job.claim(isNote ? SOUNDING : OVER)) return this.#retire(job);
    if (!this.#pacer.isConnected) {
      this.#dropped++;
      return this.#retire(job);
    }
    if (startsNote(wire)) this.#makeWayFor(job);
    if (typeof wire === "number") {
      const isNeeded = this.#merger.admit(job, wire, this.#heldNotes) &&
        (!endsNote(wire) || this.#takePlainEnd(keyOf(wire)));
      if (!isNeeded) return this.#retire(job);
      this.#heldNotes.track(wire, job);
    }
    this.#pacer.push(wire);
    if (job.gap > 0) this.#spaced.startWriting(job);
    if (isNote) job.phase = SOUNDING;
    else this.#retire(job);
  }

  /**
   * Ends the note that sounds on the key of `start`. If both notes are plain, no end is made up:
   * one that is due at the same instant is only moved ahead of `start`.
   */
  #makeWayFor(start: Job): void {
    const key = keyOf(start.wire);
    const old = this.#heldNotes.starterOf(key);
    const { isNote } = start;
    if (!isNote) this.#endedEarly.delete(key);
    if (old === undefined) return;
    // The merger strikes a key again that is shared with a route.
    if (start.sender !== undefined) return;
    if (old.phase === SOUNDING) return this.#endNote(old);
    // If the old note began in this same instant, the order of insertion stands.
    if (start.isTimed && old.at < start.at) {
      const end = this.#ends.take(key, start.at);
      if (end !== undefined) this.#start(end);
    }
    if (!isNote || this.#heldNotes.starterOf(key) === undefined || this.#merger.isShared(key)) {
      return;
    }
    this.#endedEarly.add(key);
    this.#pacer.push(key);
  }

  /** Says whether a plain end must be sent. A second end for one note would cut the next note. */
  #takePlainEnd(key: number): boolean {
    const wasSent = this.#endedEarly.delete(key);
    const note = this.#heldNotes.starterOf(key);
    if (note?.phase !== SOUNDING) return true;
    if (!wasSent) this.#retire(note);
    return !wasSent;
  }

  #endNote(note: Job): void {
    const key = keyOf(note.wire);
    this.#retire(note);
    if (!this.#merger.admitEndOfNote(key)) return;
    this.#heldNotes.forget(key);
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
