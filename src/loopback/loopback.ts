import { systemClock } from "../clock/clock.ts";
import { checkBytes } from "../codec/check.ts";
import { checkOptions } from "../message/check.ts";
import { LoopbackDriver } from "./driver.ts";
import { checkPortName } from "../port/port_name.ts";
import { MidiSystem, type MidiSystemOptions } from "../system/midi_system.ts";

/** A {@linkcode MidiSystem} in memory, with ways to act as the hardware would. */
export interface Loopback extends MidiSystem {
  /**
   * Brings back the port that was unplugged under this name. If there is none, adds a device that
   * is listed as an input and as an output, and gives back what it is sent.
   */
  plug(name: string): void;
  /** Takes away the device or virtual port of exactly this name, as pulling its cable would. */
  unplug(name: string): void;
  /** Puts raw bytes, well formed or not, on the port of exactly this name. */
  inject(name: string, bytes: Uint8Array | readonly number[]): void;
}

/**
 * Opens a MIDI system that needs no hardware and no permission. It starts without ports:
 * `createInput("a")` followed by `openOutput("a")` makes a loop.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn, openLoopback } from "@tactus/midi";
 *
 * await using midi = await openLoopback();
 * midi.plug("Keystation 49");
 * const keys = await midi.openInput("keystation");
 *
 * const next = keys.waitFor("noteOn");
 * midi.inject("Keystation 49", [0x90, 60, 100]);
 * assertEquals((await next).message, noteOn(1, "C4", 100));
 * ```
 */
export async function openLoopback(options: MidiSystemOptions = {}): Promise<Loopback> {
  checkOptions("open the loopback", options);
  const { clock = systemClock } = options;
  const driver = new LoopbackDriver(clock);
  const system = Object.assign(new MidiSystem(driver, { clock }), {
    plug(name: string): void {
      checkPortName("plug a port", name);
      driver.plug(name);
    },
    unplug(name: string): void {
      checkPortName("unplug a port", name);
      driver.unplug(name);
    },
    inject(name: string, bytes: Uint8Array | readonly number[]): void {
      checkPortName("inject into a port", name);
      driver.inject(name, new Uint8Array(checkBytes("inject", bytes)));
    },
  });
  await system.listInputs();
  return system;
}
