import { MidiSystem, stopSenders } from "../src/system/midi_system.ts";
import { ExitGuard } from "./os/exit.ts";
import { operatingSystem } from "./os/mod.ts";
import { NativeDriver } from "./realtime/host/driver.ts";
import { RealTimeThread } from "./realtime/host/thread.ts";
import { inTurn } from "./realtime/host/turns.ts";
import type { HostBackend } from "./realtime/shared/backend.ts";
import type { WakeToken } from "./realtime/shared/system.ts";

/** What a signal does to a system. */
export interface ExitOptions {
  readonly exitOnSignal: boolean;
  readonly beforeExit?: () => unknown;
  /** Whether players and clocks are stopped properly, and not only silenced. */
  readonly stopsSenders?: boolean;
}

/** Opens a backend, starts the real-time thread for it, and makes a system of the two. */
export function startNativeSystem<Backend extends HostBackend>(
  openBackend: (wakeToken: WakeToken) => Promise<Backend>,
  exit: ExitOptions,
): Promise<{ midi: MidiSystem; backend: Backend }> {
  return inTurn(async () => {
    const { token, waker } = operatingSystem().createWaker();
    let backend: Backend | undefined;
    try {
      backend = await openBackend(token);
      const thread = await RealTimeThread.start(backend, token, waker);
      const onSignal = { ...exit, stopSenders: () => exit.stopsSenders && stopSenders(midi) };
      const midi: MidiSystem = new MidiSystem(
        new NativeDriver(backend, thread, (steps) => new ExitGuard(steps, onSignal)),
      );
      return { midi, backend };
    } catch (error) {
      await backend?.close();
      waker.close();
      throw error;
    }
  });
}
