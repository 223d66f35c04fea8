// Sorts the test files by what their names say that they need.
import { readdirSync } from "node:fs";

/** What a test file needs in order to run. */
export type Kind =
  | "portable"
  | "command"
  | "native"
  | "alsa"
  | "pipewire"
  | "windows"
  | "wineAlsa"
  | "coremidi";

/** The first pattern that matches decides. */
const PATTERNS: [RegExp, Kind][] = [
  [/\/wine_alsa[^/]*$/, "wineAlsa"],
  [/\/windows[^/]*$/, "windows"],
  [/\/pipewire[^/]*$/, "pipewire"],
  [/\/alsa[^/]*$/, "alsa"],
  [/^tests\/conformance\/coremidi[^/]*$/, "coremidi"],
  [/\/(jack|browser|native)[^/]*$/, "native"],
  [/^tests\/(ffi|package|docs|tools)\//, "native"],
  // These drive the host's own tools, or other people's programs.
  [/^tests\/(exports|examples\/scripts|web\/idl|web\/clients)_test/, "native"],
  [/^tests\/cli\//, "command"],
];

export function kindOf(file: string): Kind {
  return PATTERNS.find(([pattern]) => pattern.test(file))?.[1] ?? "portable";
}

/** Every test file under a folder, with forward slashes on every system. */
export function testFiles(folder = "tests"): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    return entry.isDirectory() ? testFiles(path) : /_test\.[jt]s$/.test(path) ? [path] : [];
  }).sort();
}

/** Groups files by their folder under tests/. */
export function byFolder(files: string[]): Map<string, string[]> {
  return Map.groupBy(files, (file) => /^tests\/[^/]+(?=\/)/.exec(file)?.[0] ?? "tests");
}
