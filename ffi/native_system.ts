import { MidiSystem } from "../src/system/midi_system.ts";
import { ExitGuard, type ExitOptions } from "./os/exit.ts";
import { operatingSystem } from "./os/mod.ts";
import { NativeDriver } from "./realtime/host/driver.ts";
import { RealTimeThread } from "./realtime/host/thread.ts";
import { inTurn } from "./realtime/host/turns.ts";
import type { HostBackend } from "./realtime/shared/backend.ts";
import type { WakeToken } from "./realtime/shared/system.ts";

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
      const driver = new NativeDriver(backend, thread, (steps) => new ExitGuard(steps, exit));
      return { midi: new MidiSystem(driver), backend };
    } catch (error) {
      await backend?.close();
      waker.close();
      throw error;
    }
  });
}
