// Reads what `deno test` printed, and adds up several runs.
import { stripVTControlCharacters } from "node:util";

/** What no setup can install: a corpus of others' files, and the runtime for `deno compile`. */
const NOT_FROM_DEBIAN = /TACTUS_SMF_CORPUS|denort/;

export interface Skip {
  file: string;
  name: string;
  reason: string;
}

export interface Result {
  passed: number;
  failed: number;
  /** The file and name of each test that was not skipped. */
  ran: string[];
  skips: Skip[];
  /** The tests that failed, as Deno lists them. */
  failures: string[];
}

export function readResult(output: string, success: boolean): Result {
  const text = stripVTControlCharacters(output).replaceAll("\r", "");
  const summary = [...text.matchAll(/^(?:ok|FAILED) \| (\d+) passed.*?\| (\d+) failed/gm)].at(-1);
  const result: Result = {
    passed: Number(summary?.[1] ?? 0),
    // A run that broke before it could count has failed too.
    failed: Math.max(Number(summary?.[2] ?? 0), success && summary ? 0 : 1),
    ran: [],
    skips: [],
    failures: /^ FAILURES \n\n(.*?)\n\n/ms.exec(text)?.[1].split("\n") ?? [],
  };
  let file = "";
  for (const line of text.split("\n")) {
    file = /^running \d+ tests? from (?:\.\/)?(.*)/.exec(line)?.[1] ?? file;
    const test = /^\s*(.*?)(?: \[skipped: (.*)\])? \.\.\.( ignored)?(?: |$)/.exec(line);
    if (test === null) continue;
    const [, name, reason = "no reason given", isIgnored] = test;
    if (isIgnored) result.skips.push({ file, name, reason });
    else result.ran.push(`${file} ${name}`);
  }
  return result;
}

/** The tests that were skipped wherever they were tried, each once. */
export function neverRun(results: Result[]): Skip[] {
  const seen = new Set(results.flatMap(({ ran }) => ran));
  return results.flatMap(({ skips }) => skips).filter(({ file, name }) => {
    const key = `${file} ${name}`;
    return !seen.has(key) && seen.add(key);
  });
}

/** The closing lines of a run, and whether it passed. */
export function summarize(
  results: Result[],
  mustRunAll: boolean,
): { lines: string[]; success: boolean } {
  const skips = neverRun(results);
  const lines = [...Map.groupBy(skips, ({ file }) => file)].map(([file, ofFile]) => {
    const reasons = new Set(ofFile.flatMap(({ reason }) => reason.split(", ")));
    return `Skipped ${ofFile.length} in ${file}: ${[...reasons].join(", ")}`;
  });
  const native = skips.filter(({ reason }) => !NOT_FROM_DEBIAN.test(reason)).length;
  if (native > 0) lines.push(`On Debian, "deno task setup" enables the native suites.`);
  const refused = mustRunAll ? native : 0;
  if (refused > 0) {
    lines.push(`TACTUS_REQUIRE_NATIVE is set, so ${refused} skipped count as failed.`);
  }
  const passed = results.reduce((sum, result) => sum + result.passed, 0);
  const failed = results.reduce((sum, result) => sum + result.failed, refused);
  const skipped = skips.length - refused;
  lines.push(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`);
  return { lines, success: failed === 0 };
}
