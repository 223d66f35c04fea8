import { linux } from "./linux.ts";
import { type OperatingSystem, portable } from "./portable.ts";
import { windows } from "./windows.ts";

const SYSTEMS: Readonly<Record<string, OperatingSystem>> = { linux, windows };

/** The system that this process runs on. */
export function operatingSystem(): OperatingSystem {
  return SYSTEMS[Deno.build.os] ?? portable;
}
