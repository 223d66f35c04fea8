import { tryToOpen } from "./c_types.ts";
import { type OperatingSystem, portable } from "./portable.ts";

// Linux's numbers for sched_setattr; sched_getattr has the next one.
const SET_ATTRIBUTES: Record<string, bigint> = { x86_64: 314n, aarch64: 274n };
const ATTRIBUTE_BYTES = 48;
const [POLICY_AT, RUNTIME_AT] = [4, 24];
const NORMAL_POLICY = 0;
const SHORTEST_SLICE_NS = 100_000n;

/**
 * Asks Linux 6.12 or later to run the calling thread in short turns. It gets no more time than
 * before, but no longer waits out a busy thread's turn when it wakes. It needs no privilege, and
 * older kernels ignore it.
 */
function askForShortSlices(): void {
  const setAttributes = SET_ATTRIBUTES[Deno.build.arch];
  if (setAttributes === undefined) return;
  const library = tryToOpen("libc.so.6", {
    syscall: { parameters: ["i64", "i64", "buffer", "i64", "i64"], result: "i32" },
  });
  if (library === undefined) return;
  const { syscall } = library.symbols;
  const attributes = new Uint8Array(ATTRIBUTE_BYTES);
  const fields = new DataView(attributes.buffer);
  const isKnown = syscall(setAttributes + 1n, 0n, attributes, BigInt(ATTRIBUTE_BYTES), 0n) === 0;
  if (isKnown && fields.getUint32(POLICY_AT, true) === NORMAL_POLICY) {
    fields.setBigUint64(RUNTIME_AT, SHORTEST_SLICE_NS, true);
    syscall(setAttributes, 0n, attributes, 0n, 0n);
  }
  library.close();
}

export const linux: OperatingSystem = {
  ...portable,
  openTiming(token) {
    askForShortSlices();
    return portable.openTiming(token);
  },
};
