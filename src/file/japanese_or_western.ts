// Tells apart the two encodings that most files use, by their bytes, where one character may be all
// there is to judge.
//
// Much Western text is also valid Shift-JIS: "én" and "’s" are each a kanji. So validity cannot
// decide, and each character votes by how likely it is in Japanese (above 0) or in Western text.

/** Lead bytes that Windows-1252 uses in earnest: … Š Œ Ž ‘ ’ “ ” • – — ™ š œ ž. */
const WESTERN_LEADS = "\x85\x8a\x8c\x8e\x91\x92\x93\x94\x95\x96\x97\x99\x9a\x9c\x9e";
const APOSTROPHE = 0x92;

const isLetter = (byte = 0): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const isKatakana = (byte = 0): boolean => byte >= 0xa1 && byte <= 0xdf;
const isCommonLead = (byte = 0): boolean => byte >= 0x81 && byte <= 0x9f;
const isLead = (byte: number): boolean => isCommonLead(byte) || (byte >= 0xe0 && byte <= 0xfc);
const isTrail = (byte: number): boolean => byte >= 0x40 && byte <= 0xfc && byte !== 0x7f;

/** Half-width katakana share their bytes with ©, ° and the accented capitals. */
function voteOfKatakana(run: Uint8Array, touchesLetter: boolean): number {
  if (run.every((byte) => byte === run[0])) return -1;
  if (run.length > 2) return run.length;
  return touchesLetter ? -2 : 1;
}

function voteOfPair(lead: number, trail: number, touchesLetter: boolean): number {
  // These kanji are rare, and their lead bytes are the small accented letters.
  if (!isCommonLead(lead)) return -1;
  if (!WESTERN_LEADS.includes(String.fromCharCode(lead))) return 3;
  if (touchesLetter) return trail < 0x80 ? -2 : 0;
  return lead === APOSTROPHE && trail < 0x80 ? -1 : 2;
}

function voteOfText(bytes: Uint8Array): number {
  let votes = 0;
  let afterLetter = false;
  for (let at = 0, next = 1; at < bytes.length; at = next++) {
    const byte = bytes[at];
    if (isKatakana(byte)) {
      while (isKatakana(bytes[next])) next++;
      votes += voteOfKatakana(bytes.subarray(at, next), afterLetter || isLetter(bytes[next]));
    } else if (isLead(byte) && isTrail(bytes[next])) {
      next++;
      votes += voteOfPair(byte, bytes[at + 1], afterLetter || isLetter(bytes[next]));
    } else if (byte >= 0x80) {
      // Sequencers cut names at a fixed length, also in the middle of a character.
      votes -= isLead(byte) && next === bytes.length ? 1 : 4;
    }
    afterLetter = isLetter(byte);
  }
  return votes;
}

/** Whether the texts of one file are more likely Shift-JIS than Windows-1252. */
export function isMoreJapaneseThanWestern(texts: readonly Uint8Array[]): boolean {
  return texts.reduce((sum, text) => sum + voteOfText(text), 0) > 0;
}
