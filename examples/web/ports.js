/** Keeps a menu of the ports of several systems, and keeps the chosen one open. */
export class PortMenu {
  /** The open port, if there is one. */
  port;
  #select;
  #direction;
  #onChange;
  #onError;
  /** Each `{ system, name }` in the menu, and the one that was chosen. */
  #entries = [];
  #chosen;
  #systems = [];
  #isUsersChoice = false;
  #lastUpdate = Promise.resolve();

  constructor(select, direction, { onChange, onError }) {
    this.#select = select;
    this.#direction = direction;
    this.#onChange = onChange;
    this.#onError = onError;
    select.addEventListener("change", () => {
      this.#isUsersChoice = true;
      const entry = this.#entries[select.selectedIndex];
      this.#inTurn(() => this.#choose(entry));
    });
  }

  /** Until the user chooses, a port of the system that was added last is taken. */
  add(system) {
    this.#systems.push(system);
    const update = () => this.#inTurn(() => this.#update());
    system.on("portAdded", update);
    system.on("portRemoved", update);
    return update();
  }

  #inTurn(step) {
    return this.#lastUpdate = this.#lastUpdate.then(step).catch(this.#onError);
  }

  async #update() {
    const entries = [];
    for (const system of this.#systems) {
      const ports =
        await (this.#direction === "input" ? system.listInputs() : system.listOutputs());
      entries.push(...ports.map(({ name }) => ({ system, name })));
    }
    const chosen = this.#chosen;
    const kept = entries.find(({ system, name }) =>
      system === chosen?.system && name === chosen.name
    );
    // Linux always lists "Midi Through", which is no device.
    const device = entries.find(({ system, name }) =>
      system !== this.#systems[0] && !name.startsWith("Midi Through")
    );
    const mayStay = kept && (this.#isUsersChoice || kept.system !== this.#systems[0] || !device);
    const next = mayStay ? kept : !this.#isUsersChoice && device || entries[0];
    this.#entries = entries;
    this.#select.replaceChildren(...entries.map(({ name }) => new Option(name)));
    this.#select.selectedIndex = entries.indexOf(next);
    if (next !== kept || this.port?.state !== "open") await this.#choose(next);
  }

  async #choose(entry) {
    const old = this.port;
    this.port = undefined;
    this.#chosen = entry;
    this.#onChange();
    await old?.close().catch(this.#onError);
    const { system, name } = entry;
    this.port =
      await (this.#direction === "input" ? system.openInput(name) : system.openOutput(name));
    this.#onChange();
  }
}
