const VELOCITY = 0x7f;
const HELD = 1 << 7;
/** The key was down when the sostenuto pedal went down. */
const CAUGHT = 1 << 8;

/** The notes that sound on one channel, and the two pedals that hold them. */
export class ChannelNotes {
  /** For each key, its velocity and flags; 0 while it is silent. */
  readonly #keys: number[];
  #sustain = false;
  #sostenuto = false;

  constructor(keys: number[] = new Array(128).fill(0)) {
    this.#keys = keys;
  }

  get sustain(): boolean {
    return this.#sustain;
  }

  set sustain(isDown: boolean) {
    const isLifted = this.#sustain && !isDown;
    this.#sustain = isDown;
    if (isLifted) this.#clearAll(0);
  }

  get sostenuto(): boolean {
    return this.#sostenuto;
  }

  set sostenuto(isDown: boolean) {
    // A pedal that is pressed further catches no new keys.
    if (isDown === this.#sostenuto) return;
    this.#sostenuto = isDown;
    if (!isDown) this.#clearAll(CAUGHT);
    else for (let note = 0; note < 128; note++) if (this.isHeld(note)) this.#keys[note] |= CAUGHT;
  }

  /** The velocity of a note that sounds, and 0 for one that does not. */
  velocity(note: number): number {
    return this.#keys[note] & VELOCITY;
  }

  isHeld(note: number): boolean {
    return (this.#keys[note] & HELD) !== 0;
  }

  isCaught(note: number): boolean {
    return (this.#keys[note] & CAUGHT) !== 0;
  }

  /** The notes that sound, lowest first. */
  sounding(): number[] {
    const notes: number[] = [];
    for (let note = 0; note < 128; note++) if (this.#keys[note] !== 0) notes.push(note);
    return notes;
  }

  press(note: number, velocity: number): void {
    this.#keys[note] = this.#keys[note] & CAUGHT | HELD | velocity;
  }

  release(note: number): void {
    this.#clear(note, HELD);
  }

  /** All Notes Off. A note that a pedal holds goes on sounding. */
  releaseAll(): void {
    this.#clearAll(HELD);
  }

  /** All Sound Off. */
  silence(): void {
    this.#keys.fill(0);
  }

  clone(): ChannelNotes {
    const copy = new ChannelNotes(this.#keys.slice());
    copy.#sustain = this.#sustain;
    copy.#sostenuto = this.#sostenuto;
    return copy;
  }

  /** Takes a flag off a note. The note ends unless its key or a pedal still holds it. */
  #clear(note: number, flag: number): void {
    const key = this.#keys[note] & ~flag;
    this.#keys[note] = this.#sustain || key & (HELD | CAUGHT) ? key : 0;
  }

  #clearAll(flag: number): void {
    for (let note = 0; note < 128; note++) this.#clear(note, flag);
  }
}
