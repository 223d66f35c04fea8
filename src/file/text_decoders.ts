import { show } from "../message/check.ts";

export type Decode = (bytes: Uint8Array) => string;

/** The characters from byte 80 on. Where a table ends, ISO 8859-1 goes on. */
const TABLES: Readonly<Record<string, string>> = {
  // Node 20 decodes this one as ISO 8859-1, which has controls here.
  "windows-1252": "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ",
  tcvn3:
    "ÀẢÃÁẠẶẬÈẺẼÉẸỆÌỈĨÍỊÒỎÕÓỌỘỜỞỠỚỢÙỦŨ\u00a0ĂÂÊÔƠƯĐăâêôơưđẰ\u0300\u0309\u0303\u0301\u0323àảãáạẲằẳẵắẴ" +
    "ẮẦẨẪẤỀặầẩẫấậèỂẻẽéẹềểễếệìỉỄẾỒĩíịòỔỏõóọồổỗốộờởỡớợùỖủũúụừửữứựỳỷỹýỵỐ",
  viscii: "ẠẮẰẶẤẦẨẬẼẸẾỀỂỄỆỐỒỔỖỘỢỚỜỞỊỎỌỈỦŨỤỲÕắằặấầẩậẽẹếềểễệốồổỗỠƠộờởịỰỨỪỬơớƯ" +
    "ÀÁÂÃẢĂẳẵÈÉÊẺÌÍĨỳĐứÒÓÔạỷừửÙÚỹỵÝỡưàáâãảăữẫèéêẻìíĩỉđựòóôõỏọụùúũủýợỮ",
};

// VNI writes the marks of a vowel as a second byte, shown here as in ISO 8859-1.
const VNI_TONES = ["", "\u0301", "\u0300", "\u0309", "\u0303", "\u0323"];
const VNI_MARKS = { "": " ùøûõï", "\u0302": "âáàåãä", "\u0306": "êéèúüë" };
const VNI_LETTERS = "ôơ öư ñđ æỉ óĩ òị îỵ";

function decodeByTable(table: string, bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += byte > 0x7f && table[byte - 0x80] || String.fromCharCode(byte);
  return text;
}

function decodeVni(bytes: Uint8Array): string {
  return decodeByTable(TABLES["windows-1252"], bytes).replace(/[À-ÿ]/g, (found) => {
    const small = found.toLowerCase();
    for (const [mark, tones] of Object.entries(VNI_MARKS)) {
      if (tones.includes(small)) return mark + VNI_TONES[tones.indexOf(small)];
    }
    const at = VNI_LETTERS.indexOf(small);
    if (at === -1) return found;
    return small === found ? VNI_LETTERS[at + 1] : VNI_LETTERS[at + 1].toUpperCase();
  }).normalize();
}

/** A decoder for a `TextDecoder` label, or for one of the Vietnamese encodings that it lacks. */
export function decoderFor(action: string, encoding: string): Decode {
  if (encoding === "vni") return decodeVni;
  if (Object.hasOwn(TABLES, encoding)) return (bytes) => decodeByTable(TABLES[encoding], bytes);
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { ignoreBOM: true });
  } catch (cause) {
    throw new RangeError(
      `Cannot ${action} as encoding must be a label that TextDecoder knows, such as ` +
        `"shift_jis": received ${show(encoding)}`,
      { cause },
    );
  }
  if (decoder.encoding === "windows-1252") return decoderFor(action, decoder.encoding);
  return (bytes) => decoder.decode(bytes);
}

/**
 * The kind of UTF-16 that bytes are in, if a byte-order mark or their high bytes show it. A single
 * letter shows it only after an `earlier` text in UTF-16.
 */
export function utf16Of(bytes: Uint8Array, earlier?: string): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes.length < (earlier === undefined ? 4 : 2) || bytes.length % 2 === 1) return undefined;
  // In Latin, Greek and Cyrillic, every other byte is one that no other text holds.
  const isAlphabetic = (high: number): boolean =>
    bytes.every((byte, at) => {
      if (at % 2 === high) return byte <= 4;
      const unit = bytes[at ^ 1] << 8 | byte;
      return unit >= 0x20 || (at >= 4 && "\0\t\n\r".includes(String.fromCharCode(unit)));
    }) && bytes[1 - high] > 4;
  return isAlphabetic(1) ? "utf-16le" : isAlphabetic(0) ? "utf-16be" : undefined;
}
