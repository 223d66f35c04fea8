import { escapeControls } from "../../mod.ts";

const LONGEST_EXCERPT = 40;

type Stream = typeof Deno.stdout | typeof Deno.stderr;

/** Wraps text in the escape codes for a style, such as `"1;36"`, or leaves it plain. */
export type Paint = (style: string, text: string) => string;

export const BOLD = "1";
export const DIM = "2";
export const plain: Paint = (_, text) => text;

const restorers = new Set<() => void>();
/** Whether standard error has a status line, which the next line replaces. */
let hasStatus = false;

export { escapeControls as printable };

/** Printable JSON; for a string, that is the string in quotes. */
export function quote(value: unknown): string {
  return escapeControls(JSON.stringify(value, (_, part) => {
    return part instanceof Uint8Array ? Array.from(part) : part;
  }));
}

/** The start of a text that may be very long, in quotes. */
export function excerpt(text: string): string {
  return quote(text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether the stream is a terminal that can move its cursor. */
export function isInteractive(stream: Stream): boolean {
  const mayAsk = Deno.permissions.querySync({ name: "env", variable: "TERM" }).state === "granted";
  return stream.isTerminal() && !(mayAsk && Deno.env.get("TERM") === "dumb");
}

/** How to style standard output: not at all in a pipe, or under NO_COLOR. */
export function painter(): Paint {
  if (Deno.noColor || !isInteractive(Deno.stdout)) return plain;
  return (style, text) => text === "" ? "" : `\x1b[${style}m${text}\x1b[0m`;
}

export function terminalSize(): { columns: number; rows: number } {
  try {
    const size = Deno.consoleSize();
    if (size.columns > 0 && size.rows > 0) return size;
  } catch {
    // No stream is a terminal.
  }
  return { columns: 80, rows: 24 };
}

/** Writes to standard output. Once its reader has gone, the process ends quietly. */
export function write(content: string | Uint8Array): void {
  try {
    writeAll(Deno.stdout, content);
  } catch (cause) {
    if (cause instanceof Deno.errors.BrokenPipe) Deno.exit();
    throw new Error(`Cannot write to standard output: ${messageOf(cause)}`, { cause });
  }
}

/** Writes a result. The caller has made it printable. */
export function print(line: string): void {
  clearStatus();
  write(`${line}\n`);
}

export function printJson(event: string, fields: object): void {
  print(quote({ event, ...fields }));
}

/** Writes one line for the user to standard error. */
export function tell(line: string): void {
  clearStatus();
  writeIfPossible(Deno.stderr, `${escapeControls(line)}\n`);
}

/** Reports a fault in the data that does not stop the command. */
export function warn(json: boolean, text: string, fields: object): void {
  if (json) printJson("warning", fields);
  else tell(`warning: ${text}`);
}

/** Shows a printable line that the next output replaces. Only a terminal gets it. */
export function showStatus(line: string): void {
  if (!isInteractive(Deno.stderr)) return;
  writeIfPossible(Deno.stderr, `\r${line.slice(0, terminalSize().columns - 1)}\x1b[K`);
  if (!hasStatus) onExit(clearStatus);
  hasStatus = true;
}

function clearStatus(): void {
  if (hasStatus) writeIfPossible(Deno.stderr, "\r\x1b[K");
  hasStatus = false;
}

/** Runs `restore` before the process ends or reports why. Gives a function that forgets it. */
export function onExit(restore: () => void): () => void {
  addEventListener("unload", restoreTerminal);
  restorers.add(restore);
  return () => restorers.delete(restore);
}

export function restoreTerminal(): void {
  for (const restore of restorers) restore();
  restorers.clear();
}

/** Writes and ignores a failure, so that a closed terminal cannot keep a take from being saved. */
export function writeIfPossible(stream: Stream, text: string): void {
  try {
    writeAll(stream, text);
  } catch {
    // The stream that would carry the error is the one that failed.
  }
}

function writeAll(stream: Stream, content: string | Uint8Array): void {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  for (let done = 0; done < bytes.length;) {
    try {
      done += stream.writeSync(bytes.subarray(done));
    } catch (error) {
      // Another program may have made the pipe non-blocking.
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}
