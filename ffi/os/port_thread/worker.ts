import { parentPort, workerData } from "node:worker_threads";
import { MidiError, type MidiErrorCode } from "../../../src/message/midi_error.ts";

/** Words of a port thread's `state`. The script's thread sets the first. */
export const State = { isStopping: 0, hasEnded: 1 } as const;

export interface PortThreadData {
  readonly state: Int32Array;
  readonly settings: unknown;
}

export type PortNotice<Opened> =
  | { kind: "started" }
  | { kind: "opened"; port: Opened }
  | { kind: "ended"; error?: { code: MidiErrorCode; message: string } };

/** What a port's thread can tell and ask the script's. */
export interface PortContext<Opened> {
  opened(port: Opened): void;
  isStopping(): boolean;
}

/** The life of a port's thread. `serve` opens the port, works until it is stopped, and closes it. */
export async function runPortThread<Settings, Opened>(
  serve: (settings: Settings, context: PortContext<Opened>) => void | Promise<void>,
): Promise<void> {
  const { state, settings } = workerData as PortThreadData;
  const post = (notice: PortNotice<Opened>): void => parentPort?.postMessage(notice);
  let error: { code: MidiErrorCode; message: string } | undefined;
  post({ kind: "started" });
  try {
    await serve(settings as Settings, {
      opened: (port) => post({ kind: "opened", port }),
      isStopping: () => Atomics.load(state, State.isStopping) === 1,
    });
  } catch (cause) {
    const code = cause instanceof MidiError ? cause.code : "backendFailed";
    error = { code, message: (cause as Error).message };
  }
  post({ kind: "ended", error });
  Atomics.store(state, State.hasEnded, 1);
  Atomics.notify(state, State.hasEnded);
}
