import type { Task } from "../schedule/task.ts";

/** The end of a note, which may lie ahead. */
export interface NoteEnd {
  readonly startsAt: number;
  readonly endsAt: number;
  readonly task: Task;
}

/** What a writer knows of one member channel, in order to choose one for a note. */
export class MemberChannel {
  readonly channel: number;
  /** The ids of the notes that have been started and have no end yet, by key. */
  readonly openNotes = new Map<number, number>();
  /** By key, the latest end. */
  readonly ends = new Map<number, NoteEnd>();
  lastKey: number | undefined;
  /** The time of its latest note end, which may lie ahead. */
  releasedAt = -Infinity;

  constructor(channel: number) {
    this.channel = channel;
  }

  /** The number of notes that are not over at a time. */
  loadAt(time: number): number {
    let load = this.openNotes.size;
    if (this.releasedAt <= time) return load;
    for (const { endsAt } of this.ends.values()) if (endsAt > time) load++;
    return load;
  }

  hasKeyAt(key: number, time: number): boolean {
    return this.openNotes.has(key) || (this.ends.get(key)?.endsAt ?? -Infinity) > time;
  }

  end(key: number, end: NoteEnd): void {
    this.openNotes.delete(key);
    if (end.endsAt >= (this.ends.get(key)?.endsAt ?? -Infinity)) this.ends.set(key, end);
    this.releasedAt = Math.max(this.releasedAt, end.endsAt);
  }

  /** The output has ended the notes itself, and cancelled what was scheduled. */
  clear(now: number): void {
    this.releasedAt = this.openNotes.size > 0 ? now : Math.min(this.releasedAt, now);
    this.openNotes.clear();
    this.ends.clear();
  }
}

/** MPE 3.2. Waiting longest since a note end lets that note's release fade undisturbed. */
export function allocate(
  members: readonly MemberChannel[],
  key: number,
  at: number,
): MemberChannel {
  const candidates = members.map((member) => {
    const load = member.loadAt(at);
    const isRepeat = load === 0 && member.lastKey === key;
    return { member, load, isRepeat: Number(isRepeat), hasKey: Number(member.hasKeyAt(key, at)) };
  });
  return candidates.reduce((best, next) => {
    const order = next.hasKey - best.hasKey || best.isRepeat - next.isRepeat ||
      next.load - best.load || next.member.releasedAt - best.member.releasedAt;
    return order < 0 ? next : best;
  }).member;
}
