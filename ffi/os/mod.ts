import { linux } from "./linux.ts";
import { macos } from "./macos.ts";
import { type OperatingSystem, portable } from "./portable.ts";
import { windows } from "./windows.ts";

const SYSTEMS: Readonly<Record<string, OperatingSystem>> = { linux, darwin: macos, windows };

/** The system that this process runs on. */
export function operatingSystem(): OperatingSystem {
  return SYSTEMS[Deno.build.os] ?? portable;
}
