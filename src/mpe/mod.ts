export * from "./mpe_reader.ts";
export * from "./mpe_writer.ts";
export type { MpeNote, MpeZoneOptions } from "./shared.ts";
