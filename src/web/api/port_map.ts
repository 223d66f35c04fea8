import { checkFunction } from "../../message/check.ts";
import { checkHasArgument, checkInternal } from "./idl.ts";

type PortMapClass = new <Port>(key: symbol, ports: Map<string, Port>) => ReadonlyMap<string, Port>;

/** Web IDL gives the two maps the same members, but no common parent. */
function definePortMap(): PortMapClass {
  class PortMap<Port> implements ReadonlyMap<string, Port> {
    readonly #ports: Map<string, Port>;
    declare [Symbol.iterator]: () => MapIterator<[string, Port]>;

    constructor(key: symbol, ports: Map<string, Port>) {
      checkInternal(key);
      this.#ports = ports;
    }

    get size(): number {
      return this.#ports.size;
    }

    get(id: string): Port | undefined {
      checkHasArgument("get", arguments.length);
      return this.#ports.get(String(id));
    }

    has(id: string): boolean {
      checkHasArgument("has", arguments.length);
      return this.#ports.has(String(id));
    }

    keys(): MapIterator<string> {
      return this.#ports.keys();
    }

    values(): MapIterator<Port> {
      return this.#ports.values();
    }

    entries(): MapIterator<[string, Port]> {
      return this.#ports.entries();
    }

    forEach(visit: (port: Port, id: string, map: this) => void, self: unknown = undefined): void {
      checkFunction("visit the ports", "the callback", visit);
      for (const [id, port] of this.#ports) visit.call(self, port, id, this);
    }
  }
  Object.defineProperty(PortMap.prototype, Symbol.iterator, {
    value: PortMap.prototype.entries,
    writable: true,
    configurable: true,
  });
  return PortMap;
}

export const MIDIInputMap: PortMapClass = definePortMap();
export const MIDIOutputMap: PortMapClass = definePortMap();
