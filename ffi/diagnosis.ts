// What `tactus doctor` needs beyond the public API. The package does not export it.
import type { NativeMidiSystem } from "./open_midi.ts";
import type { ApiAdvice } from "./rtmidi/api.ts";
import { APIS } from "./rtmidi/choose.ts";

export { measureLateness } from "./stopwatch/host.ts";

/** What is special to the API of an open system. */
export function adviceFor({ api, library }: NativeMidiSystem): ApiAdvice {
  return (library && APIS.find(({ name }) => name === api)?.advise?.(library.path)) ?? {};
}
