import type { Direction, DriverPort } from "../../src/port/driver.ts";
import type { Api, ApiHost } from "./api.ts";

const LINK_NAME = /:tactus-link-[\da-f]{8}$/;
const MAX_READINGS = 20;

/** A name for the port that RtMidi makes to connect to another. Lists leave such ports out. */
export function newLinkName(): string {
  return `tactus-link-${crypto.randomUUID().slice(0, 8)}`;
}

/** A port, and where RtMidi has it at this moment. */
export interface IndexedPort extends DriverPort {
  readonly index: number;
}

/** Turns RtMidi's shifting lists into ports with steady names and identities. */
export class PortList {
  readonly #api: Api;
  readonly #host: ApiHost;
  readonly #lastNames: Record<Direction, string[]> = { input: [], output: [] };
  /** For each name that is listed: how many ports have it, and a mark that is part of their ids. */
  readonly #groups: Record<Direction, Map<string, { size: number; mark: number }>> = {
    input: new Map(),
    output: new Map(),
  };
  #lastMark = 0;

  constructor(api: Api, host: ApiHost) {
    this.#api = api;
    this.#host = host;
  }

  /**
   * RtMidi's names. It gives them one by one, so a port that goes meanwhile would hide its
   * neighbour: a reading counts once it agrees with the one before.
   */
  names(direction: Direction): string[] {
    for (let reading = 0; reading < MAX_READINGS; reading++) {
      const last = this.#lastNames[direction];
      const names = this.#lastNames[direction] = this.#host.names(direction);
      if (names.length === last.length && names.every((name, at) => name === last[at])) break;
    }
    return this.#lastNames[direction];
  }

  ports(direction: Direction): IndexedPort[] {
    const listed = this.names(direction)
      .map((full, index) => ({ full, index, name: this.#api.stableName(full, index) }))
      .filter(({ name }) => name !== "" && !LINK_NAME.test(name));
    if (this.#api.hasUniqueNames) {
      return listed.map(({ full, index, name }) => ({ name, direction, index, id: full }));
    }
    // Here equal names differ only in their order. When one of them goes, nothing says which: all
    // get new ids, so that no open port is taken for another device.
    const twins = Map.groupBy(listed, ({ name }) => name);
    const groups = this.#groups[direction] = new Map([...twins].map(([name, { length: size }]) => {
      const last = this.#groups[direction].get(name);
      return [name, { size, mark: last && last.size <= size ? last.mark : ++this.#lastMark }];
    }));
    return listed.map((port) => ({
      name: port.name,
      direction,
      index: port.index,
      id: `${groups.get(port.name)?.mark}.${twins.get(port.name)?.indexOf(port)}`,
    }));
  }
}
