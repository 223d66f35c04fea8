import { type DecodeProblem, Decoder } from "../../mod.ts";

const UNPACK = "unpack it first";
const NO_MIDI = "it holds no MIDI messages";

/** How files of other kinds start, what to call them, and the way out. */
const SIGNATURES: readonly (readonly [at: number, start: string, name: string, remedy: string])[] =
  [
    [0, "\x1f\x8b\x08", "a gzip archive", UNPACK],
    [0, "\x1f\x9d", "a compress (.Z) archive", UNPACK],
    [0, "PK\x03\x04", "a zip archive", UNPACK],
    [0, "PK\x05\x06", "a zip archive", UNPACK],
    [4, "1AY&SY", "a bzip2 archive", UNPACK],
    [0, "\xfd7zXZ\0", "an xz archive", UNPACK],
    [0, "\x28\xb5\x2f\xfd", "a zstd archive", UNPACK],
    [0, "\x04\x22\x4d\x18", "an LZ4 archive", UNPACK],
    [0, "7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK],
    [0, "Rar!\x1a\x07", "a RAR archive", UNPACK],
    [2, "-lh", "an LHA archive", UNPACK],
    [257, "ustar", "a tar archive", UNPACK],
    [0, "MSCF\0", "a CAB archive", UNPACK],
    [0, "SIT!", "a StuffIt archive", UNPACK],
    [0, "StuffIt", "a StuffIt archive", UNPACK],
    [0, "(This file must be converted with BinHex", "a BinHex archive", UNPACK],
    [0, "\0\x05\x16\0", "an AppleSingle archive", UNPACK],
    [0, "\0\x05\x16\x07", "an AppleDouble file", 'the data is in the file without "._"'],
    [0, "SMF2CLIP", "a MIDI 2.0 clip", "export it as a Standard MIDI File"],
    [0, "XMF_", "an XMF file", "export it as a Standard MIDI File"],
    [0, "{\\rtf", "an RTF document", "save it as plain text"],
    [0, "\xd0\xcf\x11\xe0", "an Office document", "save it as plain text"],
    [0, "%PDF-", "a PDF document", NO_MIDI],
    [8, "WAVEfmt", "a WAV recording", NO_MIDI],
    [8, "sfbkLIST", "a SoundFont", NO_MIDI],
    [0, "FORM\0", "an IFF file, such as AIFF or XMI", NO_MIDI],
    [0, "OggS\0", "an Ogg recording", NO_MIDI],
    [0, "fLaC", "a FLAC recording", NO_MIDI],
    [0, "ID3", "an MP3 recording", NO_MIDI],
    [4, "ftyp", "an MP4 recording", NO_MIDI],
    [0, "\x89PNG\r\n", "a PNG picture", NO_MIDI],
    [0, "\xff\xd8\xff", "a JPEG picture", NO_MIDI],
    [0, "GIF8", "a GIF picture", NO_MIDI],
    [0, "\x7fELF", "a program", NO_MIDI],
  ];

const SAMPLE_BYTES = 4096;
/** Compressed or random bytes have a fault every 3 bytes, and a damaged capture far fewer. */
const BYTES_PER_FAULT = 8;
const FEWEST_FAULTS = 12;

/** If the first bytes are those of a known file of another kind, says so, as in "a zip archive: …". */
export function foreignKind(head: Uint8Array, isText: boolean): string | undefined {
  // A SysEx may spell anything, and so may a comment or a lyric.
  if (head[0] === 0xf0) return undefined;
  const found = SIGNATURES.find(([at, start]) =>
    (at === 0 || !isText) &&
    [...start].every((letter, index) => head[at + index] === letter.charCodeAt(0))
  );
  return found && `${found[2]}: ${found[3]}`;
}

/** Whether raw bytes break the rules of MIDI so often that they must be something else. */
export function isNoise(head: Uint8Array): boolean {
  if (head[0] === 0xf0) return false;
  const sample = head.subarray(0, SAMPLE_BYTES);
  let faults = 0;
  const onProblem = ({ offset }: DecodeProblem): void => {
    // A run of one byte is filler, and counts once.
    if (sample[offset] !== sample[offset - 1]) faults++;
  };
  new Decoder({ onProblem }).decodePacked(sample, () => {});
  return faults >= FEWEST_FAULTS && faults > sample.length / BYTES_PER_FAULT;
}
