import { excerpt } from "../shell/terminal.ts";

/** Spaces, and the punctuation of an array in source code or a row from a spreadsheet. */
const SEPARATORS = /[\s,;|"'[\]{}()]+/;
const JOINED_PAIRS = /^[\da-f]{2}([-:])[\da-f]{2}(\1[\da-f]{2})*$/i;

/** Reads bytes in hex as manuals, programs and people write them. */
export function parseHex(text: string): number[] {
  // Amid other bytes, "00-7F" is more likely a manual's range of values.
  const words = JOINED_PAIRS.test(text.trim())
    ? text.trim().split(/[-:]/)
    : text.replace(/0x|\\x|\$/gi, " $&").split(SEPARATORS);
  return words.filter((word) => word !== "").flatMap((word) => {
    const digits = word.replace(/^(0x|\\x|\$)|h$/gi, "");
    if (!/^[\da-f]+$/i.test(digits)) throw new SyntaxError(`${excerpt(word)} is not hex`);
    if (digits.length > 1 && digits.length % 2 !== 0) {
      const isDecimal = /^\d{3}$/.test(word) && Number(word) < 256;
      const hint = isDecimal
        ? `: if it is decimal, write ${Number(word).toString(16).toUpperCase()}`
        : "";
      throw new SyntaxError(`${excerpt(word)} has an odd number of hex digits${hint}`);
    }
    return (digits.match(/..?/g) ?? []).map((pair) => parseInt(pair, 16));
  });
}

/** Whether text that names no message was meant as hex, to judge by its first word. */
export function startsAsHex(text: string): boolean {
  const first = text.split(SEPARATORS).find((word) => word !== "") ?? "0";
  return /^(\d|\\x|\$|[a-f]\d|[a-f]+(h|\d.*|[-:].*)?$)/i.test(first);
}
