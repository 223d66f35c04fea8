/**
 * The `tactus` command: list ports, watch, send, play, record and dump MIDI, and check the setup.
 *
 * ```sh
 * deno run -A jsr:@tactus/midi/cli monitor
 * deno install --global -A --name tactus jsr:@tactus/midi/cli
 * tactus --help
 * ```
 *
 * It is a program: it exports nothing, and importing it does nothing.
 *
 * @module
 */

import { main } from "./main.ts";

if (import.meta.main) await main(Deno.args);
