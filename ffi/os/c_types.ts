export function toCString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** Reads a C string whatever its bytes: a device's name need not be UTF-8. */
export function fromCString(pointer: Deno.PointerValue): string {
  if (pointer === null) return "";
  const view = new Deno.UnsafePointerView(pointer);
  const bytes: number[] = [];
  for (let byte; (byte = view.getUint8(bytes.length)) !== 0;) bytes.push(byte);
  return new TextDecoder().decode(Uint8Array.from(bytes));
}

/** A pointer as text, which can cross to another thread. */
export function toAddress(pointer: Deno.PointerValue): string {
  return String(Deno.UnsafePointer.value(pointer));
}

export function fromAddress(address: string): Deno.PointerValue {
  return Deno.UnsafePointer.create(BigInt(address));
}

/** Where shared memory lies. Whoever gives the address away must keep the memory. */
export function addressOf(memory: SharedArrayBuffer): string {
  return toAddress(Deno.UnsafePointer.of(new Uint8Array(memory as unknown as ArrayBuffer)));
}

/** A part of the shared memory at an address. `Atomics` work on it, but for `wait` and `notify`. */
export function viewAt(address: string, offset: number, length: number): SharedArrayBuffer {
  const pointer = fromAddress(address) as Deno.PointerObject;
  const view = Deno.UnsafePointerView.getArrayBuffer(pointer, length, offset);
  return view as unknown as SharedArrayBuffer;
}

/** Whether Deno refused something for want of a permission flag. */
export function isNotPermitted(error: unknown): boolean {
  return error instanceof Error && ["NotCapable", "PermissionDenied"].includes(error.name);
}

/** Opens a library that the program can do without. */
export function tryToOpen<Table extends Deno.ForeignLibraryInterface>(
  path: string,
  table: Table,
): Deno.DynamicLibrary<Table> | undefined {
  try {
    return Deno.dlopen(path, table);
  } catch {
    return undefined;
  }
}
