import { toWire, type Wire } from "../message/packed.ts";
import type { InputTap } from "../port/input_tap.ts";
import type { Transmitter } from "../port/transmitter.ts";
import { NO_DURATION } from "../schedule/job.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import type { Rules } from "./options.ts";
import { type PipelineSetup, RoutePipeline } from "./pipeline.ts";

/** The script's handle on a route's pipeline, which may be on another thread. */
export interface RouteLink {
  /** Joins the pipeline to its input. */
  readonly tap: InputTap;
  update(rules: Rules): void;
  addMapped(wire: Wire, source: number, time: number): void;
  endMapped(source: number, time: number): void;
  release(): void;
  close(): void;
}

/** What a link is made with. */
export interface LinkSetup extends Pick<PipelineSetup, "maxSysexBytes" | "toMap" | "report"> {
  readonly transmitter: Transmitter;
  readonly rules: Rules;
}

/** The key under which a driver with a thread of its own runs routes there. */
export const OPEN_ROUTE_LINK: unique symbol = Symbol("openRouteLink");

/** Runs the pipeline on the script's thread. */
export function openLocalLink(timers: TimerQueue, setup: LinkSetup): RouteLink {
  const { transmitter, rules, ...rest } = setup;
  const pipeline = new RoutePipeline(rules, {
    ...rest,
    timers,
    queue: {
      submit: (wire, sender) =>
        transmitter.submit(wire, timers.clock.now(), NO_DURATION, false, sender),
      isBehind: () => transmitter.isBehind ?? true,
    },
  });
  const tap: InputTap = {
    receive: (message, time) => pipeline.feed(toWire("route", message), time),
    interrupted: () => pipeline.release(),
  };
  return Object.assign(pipeline, { tap });
}
