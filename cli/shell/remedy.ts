import { isGranted } from "./permissions.ts";

const OS_RELEASE = "/etc/os-release";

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
