import { isGranted } from "./permissions.ts";

const OS_RELEASE = "/etc/os-release";
const COMMAND = /(?<=")(?:sudo|brew|pacman|jackd) [^"]+(?=")/g;

/** Picks the command for this system from an error of the library, which quotes its remedies. */
export function remedyIn(
  message: string,
  release = readOsRelease(),
): { description: string; fix?: string } {
  const commands = message.match(COMMAND) ?? [];
  const family = release.split("\n").filter((line) => /^ID(_LIKE)?=/.test(line)).join(" ");
  const manager = /fedora|rhel/.test(family) ? "dnf" : /\barch\b/.test(family) ? "pacman" : "apt";
  const fix = commands.find((command) => command.includes(` ${manager} `)) ?? commands[0];
  if (fix !== undefined || !/^Cannot load RtMidi from /.test(message)) {
    return { description: message, fix };
  }
  const isFromVariable = message.includes("(TACTUS_RTMIDI_PATH)");
  const unset = Deno.build.os === "windows"
    ? "set TACTUS_RTMIDI_PATH="
    : "unset TACTUS_RTMIDI_PATH";
  return { description: message, fix: isFromVariable ? unset : "tactus doctor" };
}

function readOsRelease(): string {
  try {
    return isGranted({ name: "read", path: OS_RELEASE }) ? Deno.readTextFileSync(OS_RELEASE) : "";
  } catch {
    return "";
  }
}
