// RtMidi says nothing when a receiver is full: on ALSA the kernel throws away all that waits, and
// on JACK the call spins until there is room, for ever if the server is gone. So we ask first.
import type { FlowSpec } from "../backend/backend.ts";
import { ALSA_SYMBOLS, fromAddress, JACK_SYMBOLS } from "../native/symbols.ts";
import { AlsaFlow } from "./alsa_flow.ts";
import { jackFlows } from "./jack_flow.ts";

/** Keeps count of what is on its way through a backend. */
export interface Flow {
  hasRoom(bytes: number): boolean;
  wrote(bytes: number): void;
  /** Whether all that was written has reached its receivers. */
  isDelivered(): boolean;
}

/** Makes flows, and loads what they need from the library at `path` on first use. */
export class Flows {
  readonly #path: string;
  #jack: Deno.DynamicLibrary<typeof JACK_SYMBOLS> | undefined;
  #newJackFlow: (() => Flow) | undefined;
  #alsa: Deno.DynamicLibrary<typeof ALSA_SYMBOLS> | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  create(spec: FlowSpec, report: (text: string) => void): Flow {
    if (spec.api === "jack") {
      this.#jack ??= Deno.dlopen(this.#path, JACK_SYMBOLS);
      this.#newJackFlow ??= jackFlows(this.#jack.symbols, fromAddress(spec.client));
      return this.#newJackFlow();
    }
    this.#alsa ??= Deno.dlopen(this.#path, ALSA_SYMBOLS);
    return new AlsaFlow(this.#alsa.symbols, spec.descriptor, spec.port, report);
  }

  close(): void {
    this.#jack?.close();
    this.#alsa?.close();
  }
}
