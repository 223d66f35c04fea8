/** A port of one direction, and where WinMM has it at this moment. */
export interface Device {
  /** New each time that the port appears. */
  readonly id: string;
  readonly name: string;
  readonly index: number;
}

interface Entry {
  readonly id: string;
  readonly name: string;
  /** What Windows calls it. */
  readonly systemName: string;
}

const MAX_READINGS = 20;
const MAX_MISSING = 256;
/** Windows cuts names to 31 characters, and some drivers to one less. */
const CUT_LENGTH = 30;
/** As in "2- UM-ONE" and "MIDIIN2 (2- Launchkey)". */
const NUMBER = /(^|\()\d+ ?- /;

/** Whether two names differ only in the number that Windows puts before a device's name. */
function isRenumbered(a: string, b: string): boolean {
  const [plainA, plainB] = [a.replace(NUMBER, "$1"), b.replace(NUMBER, "$1")];
  if (plainA === plainB) return true;
  // The number pushes the end of a long name out.
  const [cut, whole, cutName] = plainA.length < plainB.length
    ? [plainA, plainB, a]
    : [plainB, plainA, b];
  return cutName.length >= CUT_LENGTH && cutName !== cut && whole.startsWith(cut);
}

/** Removes the first entry that passes the test, and gives it. */
function take(entries: Entry[], test: (entry: Entry) => boolean): Entry | undefined {
  const at = entries.findIndex(test);
  return at < 0 ? undefined : entries.splice(at, 1)[0];
}

/**
 * Turns WinMM's shifting list of names into ports with steady identities. A port that has been
 * opened keeps its name when Windows brings it back under another number, so that it reconnects.
 */
export class DeviceList {
  #reading: string[] = [];
  #listed: Entry[] = [];
  #missing: Entry[] = [];
  readonly #keptNames = new Set<string>();
  #lastId = 0;

  keepName(name: string): void {
    this.#keptNames.add(name);
  }

  /** `read` gives Windows' names by index, with an empty one for a port that just went. */
  update(read: () => string[]): Device[] {
    const found = this.#readSteadily(read)
      .map((systemName, index) => ({ systemName, index }))
      .filter(({ systemName }) => systemName !== "");
    const names = found.map(({ systemName }) => systemName);
    const before = this.#listed;
    // Equal names differ only in their order. When one of them goes, nothing says which: all get
    // new ids, so that no open port is taken for another device.
    const twins = Map.groupBy(before, ({ systemName }) => systemName);
    const isIntact = (name: string): boolean =>
      names.filter((each) => each === name).length >= (twins.get(name)?.length ?? 0);
    const stayed = names.map((name) =>
      isIntact(name) ? take(before, ({ systemName }) => systemName === name) : undefined
    );
    this.#missing = [...this.#missing, ...before].slice(-MAX_MISSING);
    // Ports that return under their own name go first, so that no other is taken for them.
    this.#listed = stayed
      .map((entry, at) => entry ?? this.#returned(names[at]))
      .map((entry, at) => entry ?? this.#arrived(names[at]));
    return this.#listed.map(({ id, name }, at) => ({ id, name, index: found[at].index }));
  }

  /** Names come one by one, so a port that goes meanwhile would hide its neighbour. */
  #readSteadily(read: () => string[]): string[] {
    for (let count = 0; count < MAX_READINGS; count++) {
      const last = this.#reading;
      const names = this.#reading = read();
      if (names.length === last.length && names.every((name, at) => name === last[at])) break;
    }
    return this.#reading;
  }

  #returned(systemName: string): Entry | undefined {
    const old = take(this.#missing, (entry) => entry.systemName === systemName);
    return old && { ...old, id: String(++this.#lastId) };
  }

  #arrived(systemName: string): Entry {
    const [old, other] = this.#missing.filter((each) => isRenumbered(each.systemName, systemName));
    // With two of a kind missing, nothing says which one this is.
    const isKnown = old !== undefined && other === undefined;
    if (isKnown) take(this.#missing, (entry) => entry === old);
    const name = isKnown && this.#keptNames.has(old.name) ? old.name : systemName;
    return { id: String(++this.#lastId), name, systemName };
  }
}
