import { show } from "../message/check.ts";
import { InputPort } from "../port/input.ts";
import { OutputPort } from "../port/output.ts";

/** Throws unless `port` is a port of this direction. A closed one throws when it is listened to. */
export function checkPort(action: string, direction: "input" | "output", port: unknown): void {
  if (port instanceof (direction === "input" ? InputPort : OutputPort)) return;
  const received = port instanceof InputPort
    ? "an input"
    : port instanceof OutputPort
    ? "an output"
    : show(port);
  throw new TypeError(`Cannot ${action} as it needs an open ${direction}: received ${received}`);
}
