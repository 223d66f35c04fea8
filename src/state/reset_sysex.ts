/** The SysEx data that resets a whole device. A pair stands for any byte from one to the other. */
const RESETS: readonly (readonly (number | readonly [number, number])[])[] = [
  [0x7e, [0, 0x7f], 0x09, 0x01], // GM System On
  [0x7e, [0, 0x7f], 0x09, 0x03], // GM2 System On
  [0x41, [0, 0x7f], 0x42, 0x12, 0x40, 0x00, 0x7f, 0x00, 0x41], // GS Reset
  [0x41, [0, 0x7f], 0x42, 0x12, 0x00, 0x00, 0x7f, [0, 1], [0, 1]], // GS System Mode Set
  [0x43, [0x10, 0x1f], 0x4c, 0x00, 0x00, [0x7e, 0x7f], 0x00], // XG System On, All Parameter Reset
];

/** Whether SysEx data is a GM, GS or XG reset, for any device number. */
export function isResetSysex(data: Uint8Array): boolean {
  return RESETS.some((pattern) =>
    pattern.length === data.length &&
    pattern.every((byte, at) =>
      typeof byte === "number" ? data[at] === byte : data[at] >= byte[0] && data[at] <= byte[1]
    )
  );
}
