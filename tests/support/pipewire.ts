import { jackTestWith } from "./jack.ts";
import { unless } from "./needs.ts";

/** Makes tests that each get a PipeWire of their own as JACK, and need these further programs. */
export function pipewireTestWith(...programs: string[]) {
  if (Deno.env.get("TACTUS_ON_PIPEWIRE")) return jackTestWith(...programs);
  return unless("needs tools/pipewire-run");
}

export const pipewireTest = pipewireTestWith();
