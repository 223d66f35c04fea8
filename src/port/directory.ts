import type { Direction, Driver, DriverPort } from "./driver.ts";

/** A port that is there. The same object stands for it until it goes. */
export interface Listed {
  /** Unique in its direction: the second port of a name ends in " #2". */
  readonly name: string;
  readonly direction: Direction;
  /** What the driver listed last. */
  source: DriverPort;
}

/** Told after every listing, with what changed. */
export type Watcher = (added: readonly Listed[], removed: readonly Listed[]) => void;

/** Keeps the list of a driver's ports, and gives each a name that stays while it is there. */
export class Directory {
  readonly #driver: Driver;
  readonly #watchers = new Set<Watcher>();
  #ports: Map<string, Listed> | undefined;
  #lastListing: Promise<unknown> = Promise.resolve();

  constructor(driver: Driver) {
    this.#driver = driver;
  }

  /** The ports of the last listing. */
  ports(direction: Direction): Listed[] {
    return [...this.#ports?.values() ?? []].filter((port) => port.direction === direction);
  }

  watch(watcher: Watcher): () => void {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  /** Lists the driver's ports at once. If listings overlap, their results are applied in order. */
  async refresh(): Promise<void> {
    const answer = Promise.allSettled([this.#driver.listPorts(), this.#lastListing]);
    const listing = answer.then(([sources]) => {
      if (sources.status === "rejected") throw sources.reason;
      this.#update(sources.value);
    });
    this.#lastListing = listing;
    await listing;
  }

  #update(sources: readonly DriverPort[]): void {
    const before = this.#ports;
    const byKey = new Map<string, DriverPort>();
    for (const source of sources) {
      let key = `${source.direction} ${source.id ?? source.name}`;
      while (byKey.has(key)) key += "\0";
      byKey.set(key, source);
    }
    const removed = [...before ?? []].filter(([key]) => !byKey.has(key)).map(([, port]) => port);
    const kept = [...before?.values() ?? []].filter((port) => !removed.includes(port));
    const added: Listed[] = [];
    this.#ports = new Map([...byKey].map(([key, source]) => {
      let port = before?.get(key);
      if (port === undefined) {
        const { direction } = source;
        added.push(port = { name: freeName(source, [...kept, ...added]), direction, source });
      }
      port.source = source;
      return [key, port];
    }));
    // The ports of the first listing are not announced as added.
    const news = before === undefined ? [] : added;
    for (const watcher of [...this.#watchers]) watcher(news, removed);
  }
}

function freeName({ name, direction }: DriverPort, taken: readonly Listed[]): string {
  for (let count = 1;; count++) {
    const candidate = count === 1 ? name : `${name} #${count}`;
    if (!taken.some((port) => port.direction === direction && port.name === candidate)) {
      return candidate;
    }
  }
}
