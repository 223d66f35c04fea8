/** What one MIDI system does when a signal ends the script. */
export interface SignalClient {
  endNotes(): void;
  /** Called last, so that a clock sends Stop and a player centres its bends. */
  readonly stopSenders?: () => void;
  readonly exitOnSignal: boolean;
  readonly beforeExit?: () => unknown;
}

/** A task runner passes on the Ctrl-C that the terminal has delivered already. */
const REPEAT_MS = 50;

const clients = new Set<SignalClient>();
let listeners: [Deno.Signal, () => void][] = [];
let phase: "running" | "ignoringRepeats" | "saving" = "running";

/** The signals that end a script, each with the status that a shell reports for it. */
function endingSignals(): [Deno.Signal, number][] {
  return Deno.build.os === "windows"
    ? [["SIGINT", 130], ["SIGBREAK", 149]]
    : [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]];
}

/** Adds a system to those that a signal ends together. Gives a function that removes it. */
export function addSignalClient(client: SignalClient): () => void {
  clients.add(client);
  updateListeners();
  return () => {
    clients.delete(client);
    updateListeners();
  };
}

function updateListeners(): void {
  const isWanted = phase !== "running" || [...clients].some((client) => client.exitOnSignal);
  if (isWanted === listeners.length > 0) return;
  for (const [signal, listener] of listeners) Deno.removeSignalListener(signal, listener);
  listeners = (isWanted ? endingSignals() : [])
    .map(([signal, status]) => [signal, () => void exit(status)]);
  for (const [signal, listener] of listeners) Deno.addSignalListener(signal, listener);
}

async function exit(status: number): Promise<void> {
  if (phase === "ignoringRepeats") return;
  const hooks = [...clients].flatMap(({ exitOnSignal, beforeExit }) =>
    exitOnSignal && beforeExit ? [beforeExit] : []
  );
  if (phase === "saving" || hooks.length === 0) exitNow(status);
  phase = "ignoringRepeats";
  for (const client of clients) client.endNotes();
  // The timer also keeps the process alive, so that it cannot run out with status 0 meanwhile.
  await new Promise((resolve) => setInterval(resolve, REPEAT_MS));
  phase = "saving";
  const results = await Promise.allSettled(hooks.map(async (hook) => await hook()));
  for (const result of results) if (result.status === "rejected") console.error(result.reason);
  exitNow(status);
}

/** `Deno.exit` fires unload, on which every system of the process ends its notes. */
function exitNow(status: number): never {
  for (const client of clients) client.stopSenders?.();
  Deno.exit(status);
}
