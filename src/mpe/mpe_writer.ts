import { badNumber, checkInteger, checkKnownOptions } from "../message/check.ts";
import { channelPressure, controlChange, noteOff, noteOn, pitchBend } from "../message/create.ts";
import { messagesEqual } from "../message/inspect.ts";
import { Controller } from "../message/names.ts";
import { noteNumber } from "../message/note_name.ts";
import type { Message } from "../message/types.ts";
import { PASSIVE } from "../port/emitter.ts";
import type { Output, SendOptions } from "../port/ports.ts";
import { dueTime } from "../schedule/job.ts";
import type { Task } from "../schedule/task.ts";
import { memberChannels } from "../state/mpe_zones.ts";
import { checkPort } from "../transport/check_port.ts";
import { allocate, MemberChannel } from "./member_channel.ts";
import {
  checkZone,
  fullBend,
  type MpeNote,
  type MpeZoneOptions,
  nextNoteId,
  zoneMessages,
} from "./shared.ts";

/** When and how a note of an {@linkcode MpeWriter} ends. */
export interface MpeEndOptions extends SendOptions {
  /** How fast the key is released, 0 to 1. The default is the middle. */
  readonly releaseVelocity?: number;
}

interface Voice {
  note: MpeNote;
  readonly member: MemberChannel;
  readonly startsAt: number;
  /** The time of its latest message. Later calls never go before it. */
  at: number;
}

const NOTE_FIELDS = ["id", "key", "pitch", "pressure", "timbre", "velocity"];
const MIDDLE = 64 / 127;

/**
 * Sets up an MPE zone on a synthesizer, and plays each note on a channel of its own.
 *
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { MpeReader, MpeWriter, openLoopback } from "@tactus/midi";
 *
 * await using midi = await openLoopback();
 * using reader = new MpeReader(await midi.createInput("synth"));
 * const synth = await midi.openOutput("synth");
 *
 * using writer = new MpeWriter(synth);
 * const note = writer.noteStart({ key: 60 });
 * writer.noteChange({ ...note, pitch: 60.5 });
 * await synth.drain();
 * assertAlmostEquals(reader.notes[0].pitch, 60.5, 0.01);
 * ```
 */
export class MpeWriter implements Disposable {
  readonly #output: Output;
  readonly #zone: Required<MpeZoneOptions>;
  readonly #members: MemberChannel[];
  readonly #voices = new Map<number, Voice>();
  readonly #stopListening: (() => void)[];
  #isClosed = false;

  /** Sends the zone's configuration and bend range, now and whenever the output reconnects. */
  constructor(output: Output, options: MpeZoneOptions = {}) {
    checkPort("write MPE", "output", output);
    this.#zone = checkZone("write MPE", options);
    this.#output = output;
    this.#members = memberChannels(this.#zone.zone, this.#zone.members)
      .map((channel) => new MemberChannel(channel));
    this.configure();
    this.#stopListening = [
      output.on("close", () => this.close()),
      output.on("clear", () => this.#forgetNotes()),
      output.on("reconnect", () => this.configure(), PASSIVE),
    ];
  }

  /** Sends the configuration again, as a synthesizer needs after it was switched off and on. */
  configure(): void {
    this.#checkOpen("configure a zone");
    this.#output.send(zoneMessages(this.#zone));
  }

  /**
   * Starts a note that has a `key` (a number or a name), a `pitch` or both. Gives it back complete,
   * with the `id` by which it is changed and ended.
   */
  noteStart(
    note: Partial<Omit<MpeNote, "key">> & { readonly key?: number | string },
    options: SendOptions = {},
  ): MpeNote {
    const action = "start an MPE note";
    this.#checkOpen(action);
    let at = this.#timeFor(action, note, options);
    const givenKey = keyNumber(action, note.key);
    const { pitch = givenKey, id = this.#newId() } = note;
    if (!Number.isFinite(pitch)) throw badNumber(action, "key or pitch", "a number", pitch);
    const key = givenKey ?? Math.min(127, Math.max(0, Math.round(pitch as number)));
    const { pressure = 0, timbre = MIDDLE, velocity = MIDDLE } = note;
    checkInteger(action, "key", key, 0, 127);
    checkInteger(action, "id", id, 0, Number.MAX_SAFE_INTEGER);
    if (this.#voices.has(id)) {
      throw new RangeError(`Cannot ${action} as a note with id ${id} has not ended`);
    }
    const started = { id, key, pitch: pitch as number, pressure, timbre, velocity };
    const member = allocate(this.#members, key, at);
    const messages = [
      ...this.#expression(action, member.channel, started),
      noteOn(member.channel, key, Math.max(1, toByte(action, "velocity", velocity))),
    ];
    at = this.#freeKey(member, key, at);
    this.#send(messages, at);
    this.#voices.set(id, { note: started, member, startsAt: at, at });
    member.openNotes.set(key, id);
    member.lastKey = key;
    return started;
  }

  /** Gives the note with this `id` a new pitch, pressure or timbre. False if it has ended. */
  noteChange(note: Pick<MpeNote, "id"> & Partial<MpeNote>, options: SendOptions = {}): boolean {
    const action = "change an MPE note";
    const at = this.#timeFor(action, note, options);
    const voice = this.#voiceOf(action, note);
    if (voice === undefined) return false;
    const { note: old, member } = voice;
    const { pitch = old.pitch, pressure = old.pressure, timbre = old.timbre } = note;
    const changed = { ...old, pitch, pressure, timbre };
    const sent = this.#expression(action, member.channel, old);
    const messages = this.#expression(action, member.channel, changed)
      .filter((message, index) => !messagesEqual(message, sent[index]));
    this.#send(messages, Math.max(at, voice.at));
    voice.note = changed;
    voice.at = Math.max(at, voice.at);
    return true;
  }

  /** Ends the note with this `id`. False if it has ended already. */
  noteEnd(note: Pick<MpeNote, "id">, options: MpeEndOptions = {}): boolean {
    const action = "end an MPE note";
    const at = this.#timeFor(action, note, options, ["at", "releaseVelocity"]);
    const velocity = toByte(action, "releaseVelocity", options.releaseVelocity ?? MIDDLE);
    const voice = this.#voiceOf(action, note);
    if (voice !== undefined) this.#end(voice, at, velocity);
    return voice !== undefined;
  }

  /** Ends the notes that have no end yet. The output stays open; closing it closes its writers. */
  close(): void {
    this.#isClosed = true;
    for (const stop of this.#stopListening) stop();
    for (const id of this.#voices.keys()) this.noteEnd({ id });
  }

  /** The same as {@linkcode MpeWriter.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #checkOpen(action: string): void {
    if (this.#isClosed) throw new Error(`Cannot ${action} as the MPE writer is closed`);
  }

  #timeFor(action: string, note: unknown, options: SendOptions, known = ["at"]): number {
    if (typeof note !== "object" || note === null) {
      throw badNumber(action, "the note", "an object", note);
    }
    checkKnownOptions(action, note, NOTE_FIELDS);
    checkKnownOptions(action, options, known);
    return dueTime(action, options.at, this.#output.scheduler.clock.now());
  }

  #voiceOf(action: string, { id }: Pick<MpeNote, "id">): Voice | undefined {
    return this.#voices.get(checkInteger(action, "id", id, 0, Number.MAX_SAFE_INTEGER));
  }

  /** Skips the ids that the caller has chosen for notes of its own. */
  #newId(): number {
    let id;
    do id = nextNoteId(); while (this.#voices.has(id));
    return id;
  }

  /** One channel cannot sound a key twice, so the older note ends. Gives the time when it has. */
  #freeKey(member: MemberChannel, key: number, at: number): number {
    const open = this.#voices.get(member.openNotes.get(key) ?? -1);
    if (open !== undefined) return this.#end(open, at, 64);
    const end = member.ends.get(key);
    // Left in its place, the older note's end would cut the new note short.
    if (end !== undefined && end.startsAt <= at && at < end.endsAt && end.task.cancel()) {
      member.ends.delete(key);
      this.#send([noteOff(member.channel, key)], at);
    }
    return at;
  }

  #expression(action: string, channel: number, note: MpeNote): Message[] {
    const { bendRange } = this.#zone;
    const bend = (note.pitch - note.key) / bendRange;
    if (typeof note.pitch !== "number" || !(Math.abs(bend) <= 1)) {
      const expected = `within the bend range, ${bendRange} semitones from key ${note.key}`;
      throw badNumber(action, "pitch", expected, note.pitch);
    }
    return [
      pitchBend(channel, Math.round(bend * fullBend(bend))),
      controlChange(channel, Controller.brightness, toByte(action, "timbre", note.timbre)),
      channelPressure(channel, toByte(action, "pressure", note.pressure)),
    ];
  }

  /** Without a time, a message that is due leaves at once and waits for no timer. */
  #send(messages: readonly Message[], at: number): Task {
    return this.#output.send(messages, at > this.#output.scheduler.clock.now() ? { at } : {});
  }

  /** Gives the time at which the note ends. */
  #end({ note, member, startsAt, at: latest }: Voice, at: number, velocity: number): number {
    const endsAt = Math.max(at, latest);
    const task = this.#send([noteOff(member.channel, note.key, velocity)], endsAt);
    this.#voices.delete(note.id);
    member.end(note.key, { startsAt, endsAt, task });
    return endsAt;
  }

  #forgetNotes(): void {
    this.#voices.clear();
    for (const member of this.#members) member.clear(this.#output.scheduler.clock.now());
  }
}

/** Gives back anything but a name, for the checks of numbers to judge. */
function keyNumber(action: string, key: number | string | undefined): number | undefined {
  if (typeof key !== "string") return key;
  const number = noteNumber(key);
  if (number !== undefined) return number;
  throw badNumber(action, "key", '0 to 127 or a name from "C-1" to "G9"', key);
}

function toByte(action: string, name: string, share: number): number {
  if (typeof share === "number" && share >= 0 && share <= 1) return Math.round(share * 127);
  throw badNumber(action, name, "0 to 1", share);
}
