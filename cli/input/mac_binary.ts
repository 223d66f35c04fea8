// MacBinary puts a header before a file's data, and its resource fork after it.

export const MAC_BINARY_HEADER_BYTES = 128;

/** The length of the data, if these first bytes are a MacBinary header with a dump behind it. */
export function macBinaryLength(head: Uint8Array): number | undefined {
  const { 0: version, 1: nameLength, 74: firstZero, 82: secondZero } = head;
  const isHeader = version === 0 && nameLength >= 1 && nameLength <= 63 && firstZero === 0 &&
    secondZero === 0 && head.length > MAC_BINARY_HEADER_BYTES;
  if (!isHeader) return undefined;
  const length = new DataView(head.buffer, head.byteOffset).getUint32(83);
  const data = head.subarray(MAC_BINARY_HEADER_BYTES, MAC_BINARY_HEADER_BYTES + (length || 1));
  // Filler or a program change may come first. A MIDI file or a text starts with a letter.
  const hasName = head.subarray(2, 2 + nameLength).every((byte) => byte >= 0x20);
  const startsLater = hasName && (data[0] <= 0x20 || data[0] >= 0x80) && data.includes(0xf0);
  if (data[0] !== 0xf0 && !startsLater) return undefined;
  // A length that is missing, or that ends inside a SysEx, would cut the dump short.
  const endsInSysex = data.length === length && data.lastIndexOf(0xf0) > data.lastIndexOf(0xf7);
  return length === 0 || endsInSysex ? Infinity : length;
}
