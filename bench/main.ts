// Runs the rows named on the command line, or all, and prints a Markdown table.
import { cpus } from "node:os";
import type { Result } from "./result.ts";

const folder = import.meta.dirname;

/** Each row gets a process, so that none inherits another's heap or optimised code. */
async function measureApart(row: string): Promise<Result[]> {
  const { success, stdout } = await new Deno.Command(Deno.execPath(), {
    args: [
      ...["run", "-A", "--quiet", "--v8-flags=--expose-gc", `--config=${folder}/deno.json`],
      ...[`${folder}/main.ts`, "--row", row],
    ],
    stderr: "inherit",
  }).output();
  if (!success) throw new Error(`Cannot measure "${row}": its process failed`);
  return JSON.parse(new TextDecoder().decode(stdout).trim().split("\n").at(-1) ?? "");
}

if (Deno.args[0] === "--row") {
  const { measure } = await import(`./rows/${Deno.args[1]}.ts`);
  console.log(JSON.stringify(await measure()));
  Deno.exit();
}

const known = [...Deno.readDirSync(`${folder}/rows`)].map(({ name }) => name.slice(0, -3)).sort();
const unknown = Deno.args.find((row) => !known.includes(row));
if (unknown !== undefined) {
  console.error(`Cannot measure "${unknown}": no such row (available: ${known.join(", ")})`);
  Deno.exit(2);
}
console.log(
  `Deno ${Deno.version.deno}, ${Deno.build.target}, ${cpus().length} × ${cpus()[0].model}`,
);
console.log("\n| Work | Tactus | Beside | Outcome | Target | Met |\n|---|---|---|---|---|---|");
for (const row of Deno.args.length > 0 ? Deno.args : known) {
  for (const { work, tactus, beside, outcome, target, met } of await measureApart(row)) {
    const verdict = target === "" ? "" : met ? "yes" : "NO";
    console.log(`| ${[work, tactus, beside, outcome, target, verdict].join(" | ")} |`);
  }
}
