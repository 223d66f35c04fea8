import { quote, show } from "../message/check.ts";
import type { Direction } from "./driver.ts";
import type { PortInfo } from "./events.ts";

/** What follows the client in a name of the form `client:port`. */
export function portPart(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

const fold = (text: string): string => text.normalize().toLowerCase();

/** The ports that `query` names, by the first rule that finds any. */
export function matchName<Port extends { readonly name: string }>(
  query: string,
  ports: readonly Port[],
): Port[] {
  const rules: ((name: string) => boolean)[] = [
    (name) => name === query,
    // A virtual port made as "a" is listed as "client:a".
    (name) => portPart(name) === query,
    (name) => fold(name) === fold(query),
    (name) => fold(name).includes(fold(query)),
  ];
  return rules.map((rule) => ports.filter(({ name }) => rule(name)))
    .find((found) => found.length > 0) ?? [];
}

export function listNames(ports: readonly { readonly name: string }[]): string {
  return ports.map(({ name }) => quote(name)).join(", ") || "none";
}

/** The name in a query, which is text or an entry of the list of `direction`. */
export function nameIn(query: string | PortInfo, direction: Direction): string {
  const isEntry = typeof query === "object" && query !== null && "name" in query;
  const name = isEntry ? query.name : query;
  checkPortName(`open an ${direction}`, name);
  if (isEntry && query.direction !== direction) {
    const list = direction === "input" ? "listInputs" : "listOutputs";
    throw new TypeError(
      `Cannot open ${direction} ${quote(name)} as the object given is no entry of ${list}(): ` +
        "pass such an entry, or the name alone",
    );
  }
  return name;
}

/** Throws unless `name` can name a port. */
export function checkPortName(action: string, name: unknown): void {
  if (typeof name === "string" && name !== "" && !name.includes("\0")) return;
  throw new (typeof name === "string" ? RangeError : TypeError)(
    `Cannot ${action} as its name must be text, not empty and without NUL: received ${show(name)}`,
  );
}
