import { quote, show } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import { fromWire, toWire, type Wire } from "../message/packed.ts";
import type { Message } from "../message/types.ts";
import type { InputPort } from "../port/input.ts";
import type { OutputPort } from "../port/output.ts";
import type { LinkSetup, RouteLink } from "./link.ts";
import { type Route, type RouteOptions, type Rules, toRules } from "./options.ts";
import { NO_MESSAGE } from "./source.ts";

/** What a route needs of its system. */
export interface RouteHost {
  openLink(setup: LinkSetup): RouteLink;
  report(error: unknown): void;
  /** The open routes of the system, oldest first. */
  readonly routes: Set<OpenRoute>;
}

/** The one implementation of {@link Route}. It ties a pipeline to the life of its two ports. */
export class OpenRoute implements Route {
  readonly #name: string;
  readonly #link: RouteLink;
  readonly #host: RouteHost;
  readonly #input: InputPort;
  readonly #output: OutputPort;
  readonly #removers: (() => void)[];
  #rules: Rules;
  #map: RouteOptions["map"];
  /** The latest message without a channel, if this route's map was the one to pass it. */
  #lastPassed: { wire: Wire; time: number } | undefined;
  #isClosed = false;

  constructor(input: InputPort, output: OutputPort, options: RouteOptions, host: RouteHost) {
    const rules = this.#rules = toRules("create a route", options);
    this.#name = `route from ${quote(input.name)} to ${quote(output.name)}`;
    this.#map = options.map;
    this.#host = host;
    this.#input = input;
    this.#output = output;
    const closed = [input, output].find((port) => port.state === "closed");
    if (closed !== undefined) {
      const text = `Cannot create a ${this.#name} as ${quote(closed.name)} is closed`;
      throw new MidiError("portClosed", text);
    }
    const link = this.#link = host.openLink({
      ...output.routeTarget,
      rules,
      toMap: (wire, source, time) => this.#applyMap(wire, source, time),
      report: (text) => host.report(new MidiError("messagesDropped", `The ${this.#name} ${text}`)),
    });
    host.routes.add(this);
    this.#shareSystemMessages();
    this.#removers = [
      input.on("close", () => this.close()),
      output.on("close", () => this.close()),
      output.on("clear", () => link.release()),
      input.addTap(link.tap),
    ];
  }

  update(options: RouteOptions): void {
    const rules = toRules("update a route", options, this.#rules);
    if (this.#isClosed) {
      throw new MidiError("portClosed", `Cannot update the ${this.#name} as it is closed`);
    }
    this.#rules = rules;
    if ("map" in options) this.#map = options.map;
    this.#shareSystemMessages();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    for (const remove of this.#removers) remove();
    this.#host.routes.delete(this);
    this.#shareSystemMessages();
    this.#link.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /**
   * Hands the rules to the pipelines between these two ports. Only the first passes a message that
   * has no channel, or a split would double the tempo of the keyboard's clock.
   */
  #shareSystemMessages(): void {
    const taken = new Set<number>();
    for (const route of this.#parallelRoutes()) {
      const rules = route.#rules;
      const statuses = rules.statuses.filter((status) => rules.map || !taken.has(status));
      route.#link.update({ ...rules, statuses });
      for (const status of statuses) if (status >= 0xf0 && !rules.map) taken.add(status);
    }
  }

  /** The open routes between these two ports, this one included, oldest first. */
  #parallelRoutes(): OpenRoute[] {
    return [...this.#host.routes]
      .filter((route) => route.#input === this.#input && route.#output === this.#output);
  }

  /** Takes a message that has no channel out of a map's answer, if another route passes it too. */
  #passOnce(wire: Wire, time: number, answer: Wire[]): Wire[] {
    this.#lastPassed = undefined;
    const index = answer.findIndex((each) => isSameWire(each, wire));
    if (index < 0) return answer;
    const status = typeof wire === "number" ? wire & 0xff : 0xf0;
    const isPassed = this.#parallelRoutes().some((route) => {
      if (route === this) return false;
      const last = route.#lastPassed;
      if (!route.#rules.map) return route.#rules.statuses.includes(status);
      return last?.time === time && isSameWire(last.wire, wire);
    });
    if (isPassed) return answer.toSpliced(index, 1);
    this.#lastPassed = { wire, time };
    return answer;
  }

  #applyMap(wire: Wire, source: number, time: number): void {
    let wires = wire === NO_MESSAGE ? [] : [wire];
    let failure: { error: unknown } | undefined;
    try {
      if (this.#map !== undefined && wire !== NO_MESSAGE) {
        wires = wiresOf(this.#map(fromWire(wire)));
      }
    } catch (error) {
      [wires, failure] = [[], { error }];
    }
    if (typeof wire !== "number" || (wire & 0xf0) === 0xf0) {
      wires = this.#passOnce(wire, time, wires);
    }
    for (const each of wires) if (!this.#isClosed) this.#link.addMapped(each, source, time);
    if (!this.#isClosed) this.#link.endMapped(source, time);
    if (failure !== undefined) this.#host.report(failure.error);
  }
}

function isSameWire(a: Wire, b: Wire): boolean {
  if (typeof a === "number" || typeof b === "number") return a === b;
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

function wiresOf(result: Message | readonly Message[] | undefined): Wire[] {
  if (result instanceof Promise) {
    throw new TypeError(
      `Cannot route what map gave as it must not be async: received ${show(result)}`,
    );
  }
  const messages: readonly Message[] = Array.isArray(result) ? result : result ? [result] : [];
  return Array.from(messages, (message) => toWire("route", message));
}
