// MacBinary puts a header before a file's data, and its resource fork after it.

export const MAC_BINARY_HEADER_BYTES = 128;

/** The length of the data, if these first bytes are a MacBinary header with a SysEx behind it. */
export function macBinaryLength(head: Uint8Array): number | undefined {
  const { 0: version, 1: nameLength, 74: firstZero, 82: secondZero } = head;
  const isHeader = version === 0 && nameLength >= 1 && nameLength <= 63 && firstZero === 0 &&
    secondZero === 0 && head[MAC_BINARY_HEADER_BYTES] === 0xf0;
  if (!isHeader) return undefined;
  const length = new DataView(head.buffer, head.byteOffset).getUint32(83);
  // A length that is missing, or that ends inside a SysEx, would cut the dump short.
  const last = head[MAC_BINARY_HEADER_BYTES + length - 1];
  return length > 0 && (last === undefined || last === 0xf7) ? length : Infinity;
}
