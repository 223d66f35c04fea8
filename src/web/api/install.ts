import { show } from "../../message/check.ts";
import type { MidiSystem } from "../../system/midi_system.ts";
import type { MIDIAccess } from "../types.ts";
import { checkSystem, createMidiAccess, interfaces } from "./create_access.ts";

/** The systems that are installed. The last one answers. */
const installed: { readonly midi: MidiSystem }[] = [];
let restoreGlobals: (() => void) | undefined;

/**
 * Defines `navigator.requestMIDIAccess` and the `MIDI…` classes, so that code written for a browser
 * runs on the ports of `midi`. Disposing the result puts back what was there before.
 *
 * ```ts ignore
 * import { openMidi } from "@tactus/midi/ffi";
 * import { installWebMidi } from "@tactus/midi/web";
 *
 * installWebMidi(await openMidi());
 * ```
 */
export function installWebMidi(midi: MidiSystem): Disposable {
  checkSystem("install Web MIDI", midi);
  const entry = { midi };
  restoreGlobals ??= defineGlobals();
  installed.push(entry);
  return {
    [Symbol.dispose]() {
      if (installed.includes(entry)) installed.splice(installed.indexOf(entry), 1);
      if (installed.length > 0) return;
      restoreGlobals?.();
      restoreGlobals = undefined;
    },
  };
}

/** Options are read as a browser reads them: converted, and unknown ones passed over. */
async function request(options: unknown = {}): Promise<MIDIAccess> {
  if (options !== null && Object(options) !== options) {
    throw new TypeError(
      `Cannot request MIDI access as options must be an object: received ${show(options)}`,
    );
  }
  const midi = installed.at(-1)?.midi;
  if (midi === undefined) {
    throw new DOMException("Cannot request MIDI access as it was uninstalled", "NotSupportedError");
  }
  const sysex = Boolean((options as { sysex?: unknown } | null)?.sysex);
  return await createMidiAccess(midi, { sysex });
}

function requestMIDIAccess(this: unknown, options: unknown = {}): Promise<MIDIAccess> {
  return this === navigator
    ? request(options)
    : Promise.reject(new TypeError("Illegal invocation"));
}

/** Gives a function that undoes it. */
function defineGlobals(): () => void {
  const undos: (() => void)[] = [];
  const define = (target: object, key: string, descriptor: PropertyDescriptor): void => {
    const before = Object.getOwnPropertyDescriptor(target, key);
    Object.defineProperty(target, key, { ...descriptor, configurable: true });
    undos.unshift(() =>
      before ? Object.defineProperty(target, key, before) : Reflect.deleteProperty(target, key)
    );
  };
  for (const [name, value] of interfaces()) define(globalThis, name, { value, writable: true });
  // Node has no navigator before version 21.
  if (globalThis.navigator === undefined) {
    define(globalThis, "navigator", { value: {}, writable: true });
  }
  if (typeof Navigator === "function") {
    const method = { value: requestMIDIAccess, writable: true, enumerable: true };
    define(Navigator.prototype, "requestMIDIAccess", method);
  }
  const isInherited = Reflect.get(navigator, "requestMIDIAccess") === requestMIDIAccess;
  // Where there is no window, WEBMIDI.js copies JZZ's functions over navigator. That would hide a
  // plain method, and throw on a read-only one.
  if (!isInherited || !("window" in globalThis)) {
    define(navigator, "requestMIDIAccess", { get: () => request, set() {} });
  }
  return () => undos.forEach((undo) => undo());
}
