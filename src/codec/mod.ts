export { Decoder, type DecoderOptions } from "./decoder.ts";
export * from "./encoder.ts";
export * from "./message_reader.ts";
export type { DecodeProblem } from "./problem.ts";
export * from "./streams.ts";
