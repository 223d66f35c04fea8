import fc from "fast-check";
import { anyChannel, anyChannelMessage, anyMessage } from "../support/property.ts";

/** Where Debian's openttd-openmsx keeps its songs. */
export const SONGS = "/usr/share/games/openttd/baseset/openmsx";

export function songPaths() {
  const names = [...Deno.readDirSync(SONGS)].map(({ name }) => name).sort();
  return names.filter((name) => name.endsWith(".mid")).map((name) => `${SONGS}/${name}`);
}

/** Bytes from hex digits and 'quoted ASCII'. */
export function hex(...parts) {
  const tokens = parts.join(" ").match(/'[^']*'|[\da-f]{2}/gi) ?? [];
  return Uint8Array.from(
    tokens.flatMap((token) =>
      token[0] === "'"
        ? [...token.slice(1, -1)].map((letter) => letter.charCodeAt(0))
        : [parseInt(token, 16)]
    ),
  );
}

export const digits = (value, bytes) => value.toString(16).padStart(2 * bytes, "0");
export const header = (tracks = 1, format = 1, division = "0060") =>
  `'MThd' 00000006 ${digits(format, 2)} ${digits(tracks, 2)} ${division}`;
export const chunk = (body, error = 0) => `'MTrk' ${digits(hex(body).length + error, 4)} ${body}`;
export const END = "00 ff2f00";

/** A file of one track with these events, and an end of track. */
export const fileOf = (events) => hex(header(), chunk(`${events} ${END}`));

export const at = (tick, message) => ({ tick, message });
export const endAt = (tick) => at(tick, { type: "endOfTrack" });

const meta = (type, fields) =>
  fc.record({ type: fc.constant(type), ...fields }, { noNullPrototype: true });
const range = (min, max) => fc.integer({ min, max });
const anyBytes = fc.uint8Array({ maxLength: 200 });
const anyFrameRate = fc.constantFrom(24, 25, 29.97, 30);
const anyTempo = meta("tempo", { microsecondsPerQuarter: range(1, 0xffffff) });

const anyMeta = fc.oneof(
  ...["text", "copyright", "trackName", "instrumentName", "lyric", "marker", "cuePoint"]
    .concat("programName", "deviceName")
    .map((type) => meta(type, { text: fc.string({ unit: "binary" }) })),
  meta("text", { text: fc.constantFrom("MTrk\0\0\0\0", "MThd", "\ufeffa", "\ufffd") }),
  meta("sequenceNumber", {}),
  meta("sequenceNumber", { number: range(0, 0xffff) }),
  meta("channelPrefix", { channel: anyChannel }),
  meta("midiPort", { port: range(0, 255) }),
  meta("smpteOffset", {
    framesPerSecond: anyFrameRate,
    hours: range(0, 23),
    minutes: range(0, 59),
    seconds: range(0, 59),
    frames: range(0, 29),
    subframes: range(0, 99),
  }),
  meta("timeSignature", {
    numerator: range(1, 255),
    denominator: range(0, 15).map((power) => 2 ** power),
    clocksPerClick: range(0, 255),
    thirtySecondsPerQuarter: range(0, 255),
  }),
  meta("keySignature", { sharps: range(-7, 7), minor: fc.boolean() }),
  meta("sequencerSpecific", { data: anyBytes }),
  meta("unknownMeta", { metaType: range(0x60, 0x7e), data: anyBytes }),
  meta("sysexStart", { data: anyBytes.filter((data) => data.at(-1) !== 0xf7) }),
  meta("sysexEscape", { data: anyBytes.filter((data) => !(data[0] > 0xf0)) }),
);

const anyTrack = fc.array(
  fc.tuple(
    fc.oneof(fc.constant(0), fc.nat(200), fc.nat(20_000), fc.nat(0x3ffffff)),
    fc.oneof(anyChannelMessage, anyMessage, anyMeta, anyTempo),
  ),
  { maxLength: 30, size: "max" },
).map((steps) => {
  let tick = 0;
  return [...steps.map(([delta, message]) => at(tick += delta, message)), endAt(tick + 1)];
});

/** Any well-formed file, with every kind of event. */
export const anyFile = fc.tuple(
  fc.constantFrom(0, 1, 2),
  fc.oneof(
    range(1, 0x7fff),
    fc.tuple(anyFrameRate, range(1, 255))
      .map(([framesPerSecond, ticksPerFrame]) => ({ framesPerSecond, ticksPerFrame })),
  ),
  fc.array(anyTrack, { minLength: 1, maxLength: 5 }),
).map(([format, division, tracks]) => ({
  format,
  division,
  tracks: format === 0 ? tracks.slice(0, 1) : tracks,
}));

/** A file of tests/smf/faults. */
export const faultFile = (name) =>
  Deno.readFileSync(`${import.meta.dirname}/../smf/faults/${name}`);
