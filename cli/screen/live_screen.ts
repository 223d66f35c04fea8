import { exitOnSignals } from "../shell/signals.ts";
import {
  isInteractive,
  onExit,
  painter,
  plain,
  print,
  terminalSize,
  writeIfPossible,
} from "../shell/terminal.ts";
import type { Board } from "./board.ts";
import { drawChannels, drawScreen } from "./frame.ts";
import { statusRows } from "./status_rows.ts";

const FRAME_MS = 33;
const PIPE_FRAME_MS = 1000;
// ENTER switches to the alternate screen, hides the cursor and turns off wrapping. LEAVE undoes it.
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";
const QUIT_KEYS = [..."qQ\x03\x04"].map((key) => key.charCodeAt(0));

/** Keeps a board on the terminal. A pipe gets a plain picture each second in which it changed. */
export class LiveScreen implements Disposable {
  readonly isLive: boolean = isInteractive(Deno.stdout);
  /** Resolves when the user presses q or Ctrl-D. */
  readonly quit: Promise<void>;
  readonly #board: Board;
  readonly #hasKeys: boolean = this.isLive && Deno.stdin.isTerminal();
  readonly #timer: ReturnType<typeof setInterval>;
  readonly #undo: (() => void)[] = [];
  /** The rows on the screen, and the size and revision that they were drawn for. */
  #shown = { rows: [] as string[], size: "", revision: -1 };
  #isEntered = false;

  constructor(board: Board) {
    this.#board = board;
    this.#timer = this.isLive
      ? setInterval(() => this.#draw(), FRAME_MS)
      : setInterval(() => this.#printPicture(), PIPE_FRAME_MS);
    this.quit = new Promise((resolve) => {
      // A terminal that cannot be read any more has been closed.
      if (this.#hasKeys) waitForQuitKey().then(resolve, () => resolve());
    });
    if (!this.isLive) return;
    exitOnSignals();
    this.#undo.push(onExit(() => this.#leave()));
    if (Deno.build.os !== "windows") {
      Deno.addSignalListener("SIGTSTP", this.#suspend);
      this.#undo.push(() => Deno.removeSignalListener("SIGTSTP", this.#suspend));
    }
    this.#enter();
  }

  close(): void {
    clearInterval(this.#timer);
    for (const undo of this.#undo.splice(0)) undo();
    if (this.isLive) this.#leave();
    else this.#printPicture();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #enter(): void {
    this.#isEntered = true;
    this.#shown.size = "";
    this.#setRaw(true);
    writeIfPossible(Deno.stdout, ENTER);
  }

  #leave(): void {
    if (!this.#isEntered) return;
    this.#isEntered = false;
    writeIfPossible(Deno.stdout, LEAVE);
    this.#setRaw(false);
  }

  /** Ctrl-Z gives the shell its screen back, until `fg`. */
  readonly #suspend = (): void => {
    this.#leave();
    Deno.kill(Deno.pid, "SIGSTOP");
    this.#enter();
  };

  #setRaw(isRaw: boolean): void {
    try {
      // With cbreak, Ctrl-C and Ctrl-Z stay signals. Windows has no such mode.
      if (this.#hasKeys) Deno.stdin.setRaw(isRaw, { cbreak: Deno.build.os !== "windows" });
    } catch {
      // The terminal has been closed.
    }
  }

  #draw(): void {
    const { columns, rows: height } = terminalSize();
    const size = `${columns}x${height}`;
    const { revision } = this.#board;
    const before = size === this.#shown.size ? this.#shown.rows : [];
    if (before.length > 0 && revision === this.#shown.revision) return;
    const hint = this.#hasKeys ? "q quits" : "Ctrl-C quits";
    const rows = drawScreen(this.#board, { columns, rows: height }, painter(), hint);
    const changes = rows
      .map((row, index) => row === before[index] ? "" : `\x1b[${index + 1}H\x1b[2K${row}`);
    this.#shown = { rows, size, revision };
    writeIfPossible(Deno.stdout, changes.join(""));
  }

  #printPicture(): void {
    if (this.#board.channels().length + statusRows(this.#board).length === 0) return;
    const rows = drawChannels(this.#board, { columns: 80, rows: Infinity }, plain)
      .map((row) => row.trimEnd());
    if (rows.join() === this.#shown.rows.join()) return;
    this.#shown.rows = rows;
    print([...rows, "─".repeat(80)].join("\n"));
  }
}

async function waitForQuitKey(): Promise<void> {
  const keys = new Uint8Array(64);
  for (let length; (length = await Deno.stdin.read(keys)) !== null;) {
    // The escape sequence of a function key may contain a Q, which must not quit.
    if (keys[0] !== 0x1b && keys.subarray(0, length).some((key) => QUIT_KEYS.includes(key))) return;
  }
}
