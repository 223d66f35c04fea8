import { cpus } from "node:os";
import { isGranted } from "../shell/permissions.ts";
import { VERSION } from "../version.ts";

export function describeRuntime(): string {
  return `Tactus ${VERSION} on Deno ${Deno.version.deno}, ${Deno.build.target}`;
}

/** The system and its processors, as far as Deno may tell. It names no user and no host. */
export function describeMachine(): string {
  const mayAsk = isGranted({ name: "sys" });
  const system = mayAsk ? `${Deno.build.os} ${Deno.osRelease()}` : Deno.build.os;
  // On Windows the name can be padded with NULs.
  const model = mayAsk && cpus()[0]?.model.split("\0")[0].trim() || "unknown processor";
  return `${system}, ${navigator.hardwareConcurrency} x ${model}`;
}
