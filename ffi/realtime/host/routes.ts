import type { Wire } from "../../../src/message/packed.ts";
import type { LinkSetup, RouteLink } from "../../../src/route/link.ts";
import { Command, nextId } from "../shared/layout.ts";
import type { NativeInput } from "./inputs.ts";
import type { RemoteTransmitter } from "./outputs.ts";
import type { RealTimeThread } from "./thread.ts";

/** The script's handles on the routes that run on the real-time thread. */
export class HostRoutes {
  /** The open routes, by their numbers. */
  readonly setups = new Map<number, LinkSetup>();
  readonly #thread: RealTimeThread;
  #lastId = 0;

  constructor(thread: RealTimeThread) {
    this.#thread = thread;
  }

  /** Changes block for the thread's answer, so that they hold for all that arrives afterwards. */
  open(setup: LinkSetup): RouteLink {
    const thread = this.#thread;
    const route = this.#lastId = nextId(this.#lastId, this.setups);
    const { rules, maxSysexBytes } = setup;
    const output = (setup.transmitter as RemoteTransmitter).id;
    this.setups.set(route, setup);
    thread.command({ op: "addRoute", route, output, rules, maxSysexBytes });
    return {
      tap: {
        connected(connection) {
          thread.command({ op: "connectRoute", route, input: (connection as NativeInput).id });
        },
      },
      update: (rules) => thread.command({ op: "updateRoute", route, rules }),
      addMapped(wire: Wire, source, time) {
        if (typeof wire === "number") thread.write(Command.mapped, route, source, wire, time);
        else thread.write(Command.mapped, route, source, 0, time, 0, wire);
      },
      endMapped: (source, time) => thread.write(Command.endMapped, route, source, 0, time),
      release: () => thread.command({ op: "releaseRoute", route }),
      close: () => {
        this.setups.delete(route);
        thread.command({ op: "removeRoute", route });
      },
    };
  }
}
