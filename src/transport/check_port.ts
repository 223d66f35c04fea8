import { quote, show } from "../message/check.ts";
import { InputPort } from "../port/input.ts";
import { OutputPort } from "../port/output.ts";

/** Throws unless `port` is a port of this direction. A closed input throws when listened to. */
export function checkPort(action: string, direction: "input" | "output", port: unknown): void {
  if (direction === "output" && port instanceof OutputPort && port.state === "closed") {
    // An output still takes listeners while it tells of its closing, but would never call them.
    throw new Error(`Cannot ${action} as output ${quote(port.name)} is closed`);
  }
  if (port instanceof (direction === "input" ? InputPort : OutputPort)) return;
  const received = port instanceof InputPort
    ? "an input"
    : port instanceof OutputPort
    ? "an output"
    : show(port);
  throw new TypeError(`Cannot ${action} as it needs an open ${direction}: received ${received}`);
}
