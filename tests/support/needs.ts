import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Whether a program is on the PATH or, given a path, whether that file exists. */
export function has(thing: string): boolean {
  // Wine shows Linux's files, but cannot run its programs.
  if (Deno.build.os === "windows" && thing.startsWith("/")) return false;
  if (thing.includes("/")) return existsSync(thing);
  return (Deno.env.get("PATH") ?? "").split(delimiter).some((dir) => existsSync(join(dir, thing)));
}

/** A `Deno.test` that is skipped, with the reason in its name, when a reason is given. */
export function unless(reason: string | false | undefined) {
  return (name: string, fn: (t: Deno.TestContext) => void | Promise<void>) =>
    Deno.test({ name: reason ? `${name} [skipped: ${reason}]` : name, ignore: !!reason, fn });
}

/** A `Deno.test` that is skipped unless all these programs and files are there. */
export function needs(...things: string[]) {
  const missing = things.filter((thing) => !has(thing));
  return unless(missing.length > 0 && `needs ${missing.join(", ")}`);
}
