import { messageOf } from "./terminal.ts";

/** Whether Deno would allow this without asking. */
export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

/** Throws, naming the flags that are missing, where Deno would prompt or refuse. */
export function demand(action: string, ...permissions: Deno.PermissionDescriptor[]): void {
  const flags = permissions.filter((each) => !isGranted(each)).map(({ name }) => `--allow-${name}`);
  if (flags.length === 0) return;
  throw new Error(`Cannot ${action} without permission: run with ${flags.join(" ")}`);
}

/** From a clone, the real-time thread reads its code from the disk. */
export function sourceAccess(): Deno.PermissionDescriptor[] {
  const path = new URL("../../", import.meta.url);
  const isClone = path.protocol === "file:" && !path.href.includes("/node_modules/") &&
    !Deno.build.standalone;
  return isClone ? [{ name: "read", path }] : [];
}

/** Why a file operation failed, without the error number and the call that Deno adds. */
export function reasonOf(error: unknown): string {
  const text = messageOf(error);
  return text.replace(/ \(os error \d+\).*/s, "").replace(/^./, (first) => first.toLowerCase());
}
