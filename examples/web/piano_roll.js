import { listNotes } from "@tactus/midi";
import { colourOf } from "./colour.js";

const WINDOW_MS = 8000;
const MIN_ROWS = 24;
/** More than this in one window could not be told apart, and drawing them would delay the music. */
const MAX_DRAWN = 5000;

/** Draws a window of a file's notes, which follows the playhead. */
export class PianoRoll {
  #canvas;
  #notes = [];
  /** For each note, the latest end up to it, so that the first one in view can be searched for. */
  #endsSoFar = [];
  #highest = 0;
  #rows = MIN_ROWS;
  #start = 0;
  /** The position and width that the canvas shows. */
  #drawn;

  /** `onSeek(ms)` hears of clicks. */
  constructor(canvas, onSeek) {
    this.#canvas = canvas;
    canvas.onclick = ({ offsetX }) =>
      onSeek(this.#start + offsetX / canvas.clientWidth * WINDOW_MS);
  }

  show(file) {
    this.#notes = listNotes(file);
    this.#drawn = undefined;
    let [lowest, highest, end] = [127, 0, 0];
    this.#endsSoFar = this.#notes.map(({ note, time, duration }) => {
      [lowest, highest] = [Math.min(lowest, note), Math.max(highest, note)];
      return end = Math.max(end, time + duration);
    });
    this.#rows = Math.max(MIN_ROWS, highest - lowest + 3);
    this.#highest = Math.floor((lowest + highest + this.#rows) / 2);
  }

  draw(position) {
    const canvas = this.#canvas;
    const view = `${position} ${canvas.clientWidth}`;
    if (view === this.#drawn) return;
    this.#drawn = view;
    const width = canvas.width = canvas.clientWidth * devicePixelRatio;
    const height = canvas.height = canvas.clientHeight * devicePixelRatio;
    const context = canvas.getContext("2d");
    const start = this.#start = Math.max(0, position - WINDOW_MS / 3);
    const [perMs, row] = [width / WINDOW_MS, height / this.#rows];

    context.fillStyle = "#ffffff0d";
    for (let note = 0; note < 128; note += 12) {
      context.fillRect(0, (this.#highest - note) * row, width, row);
    }
    const first = this.#firstEndingAfter(start);
    for (const { channel, note, time, duration } of this.#notes.slice(first, first + MAX_DRAWN)) {
      if (time > start + WINDOW_MS) break;
      context.globalAlpha = time <= position && position < time + duration ? 1 : 0.55;
      context.fillStyle = colourOf(channel);
      const [x, y] = [(time - start) * perMs, (this.#highest - note) * row];
      context.fillRect(x, y, Math.max(2, duration * perMs - 1), Math.max(1, row - 1));
    }
    context.globalAlpha = 1;
    context.fillStyle = "#fff";
    context.fillRect((position - start) * perMs, 0, devicePixelRatio, height);
  }

  #firstEndingAfter(time) {
    let [low, high] = [0, this.#endsSoFar.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#endsSoFar[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
