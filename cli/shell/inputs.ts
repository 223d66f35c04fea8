import type { Input, InputOptions, MidiSystem } from "../../mod.ts";
import { count } from "../show/words.ts";
import { messageOf, quote, warn } from "./terminal.ts";

/** Tells of what an input had to drop. */
export type Warn = (text: string, fields: object) => void;

export function warner(json: boolean): Warn {
  return (text, fields) => warn(json, text, fields);
}

/** Reports an input's losses, and its device going and coming. */
export function reportOn(input: Input, say: (line: string) => void, warn: Warn): void {
  const port = input.name;
  const report = (kind: string, description: string): void =>
    warn(`${quote(port)}: ${description}`, { kind, port, description });
  input.on("problem", ({ problem }) => report(problem.kind, problem.description));
  input.on("overflow", ({ dropped }) => {
    report("overflow", `Dropped ${count(dropped, "message")} as a buffer was full`);
  });
  input.on("disconnect", () => say(`${quote(port)} is gone`));
  input.on("reconnect", () => say(`${quote(port)} is back`));
}

/** Opens every input, and each that comes later. Gives how many there are at first. */
export async function openEveryInput(
  midi: MidiSystem,
  options: InputOptions,
  onOpen: (input: Input) => void,
  warn: Warn,
): Promise<number> {
  const tried = new Set<string>();
  const openNew = async (): Promise<number> => {
    const listed = await midi.listInputs();
    for (const { name } of listed) {
      if (tried.has(name)) continue;
      tried.add(name);
      try {
        const input = await midi.openInput(name, options);
        input.on("disconnect", () => {
          tried.delete(name);
          // A device that returns between two listings causes no "portAdded".
          lookAgain();
        });
        onOpen(input);
      } catch (error) {
        // A port that another program holds is no reason to give up the others.
        const description = messageOf(error);
        warn(description, { kind: "cannotOpen", port: name, description });
      }
    }
    return listed.length;
  };
  // Listing fails only after the system has closed, or has reported an error of its own.
  const lookAgain = (): void => void openNew().catch(() => {});
  midi.on("portAdded", lookAgain);
  midi.on("portRemoved", ({ name, direction }) => direction === "input" && tried.delete(name));
  return await openNew();
}
