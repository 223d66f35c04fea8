import { MidiError } from "../../mod.ts";
import { isGranted } from "./permissions.ts";
import { quote } from "./terminal.ts";

const OS_RELEASE = "/etc/os-release";

/** The command that mends an error, if it has one. */
export function remedyFor(error: unknown): string | undefined {
  if (!(error instanceof MidiError)) return undefined;
  return error.code === "permissionDenied" ? rerunCommand() : commandFor(error.commands ?? []);
}

/** Runs `doctor` again with every permission. */
export function rerunCommand(): string {
  const { mainModule } = Deno;
  return `deno run -A ${/^[\w%@^:./-]+$/.test(mainModule) ? mainModule : quote(mainModule)} doctor`;
}

/** Picks, of the commands that would mend a fault, the one for this system's package manager. */
export function commandFor(
  commands: readonly string[],
  release = readOsRelease(),
): string | undefined {
  const family = release.split("\n").filter((line) => /^ID(_LIKE)?=/.test(line)).join(" ");
  const manager = /fedora|rhel/.test(family) ? "dnf" : /\barch\b/.test(family) ? "pacman" : "apt";
  return commands.find((command) => command.includes(` ${manager} `)) ?? commands[0];
}

function readOsRelease(): string {
  try {
    return isGranted({ name: "read", path: OS_RELEASE }) ? Deno.readTextFileSync(OS_RELEASE) : "";
  } catch {
    return "";
  }
}
