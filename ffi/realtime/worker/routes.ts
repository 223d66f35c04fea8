import { Decoder } from "../../../src/codec/decoder.ts";
import { toWire, type Wire } from "../../../src/message/packed.ts";
import type { Rules } from "../../../src/route/options.ts";
import { RoutePipeline } from "../../../src/route/pipeline.ts";
import { Job, NO_DURATION } from "../../../src/schedule/job.ts";
import { Arrival, Command } from "../shared/layout.ts";
import type { Ring, RingRecord } from "../shared/ring.ts";
import type { WorkerOutputs } from "./outputs.ts";
import type { Post } from "./reporter.ts";

/** Decodes one input for the routes that start at it. */
export class InputRoutes {
  pipelines: readonly RoutePipeline[] = [];
  readonly #decoder = new Decoder();
  #time = 0;

  receive(bytes: Uint8Array, time: number): void {
    this.#time = time;
    this.#decoder.decodePacked(bytes, this.#feed, this.#feedSysex);
  }

  /** The input has gone, or messages are missing, so the ends of notes may never come. */
  interrupt(): void {
    this.#decoder.reset();
    for (const pipeline of this.pipelines) pipeline.release();
  }

  readonly #feed = (wire: Wire): void => {
    for (const pipeline of this.pipelines) pipeline.feed(wire, this.#time);
  };

  readonly #feedSysex = (data: Uint8Array): void => {
    this.#feed(toWire("route", { type: "sysex", data }));
  };
}

/** The routes that run on the real-time thread. */
export class WorkerRoutes {
  readonly #outputs: WorkerOutputs;
  readonly #arrivals: Ring;
  readonly #post: Post;
  readonly #routes = new Map<number, { pipeline: RoutePipeline; input?: InputRoutes }>();

  constructor(outputs: WorkerOutputs, arrivals: Ring, post: Post) {
    this.#outputs = outputs;
    this.#arrivals = arrivals;
    this.#post = post;
  }

  get isEmpty(): boolean {
    return this.#routes.size === 0;
  }

  get(id: number): RoutePipeline | undefined {
    return this.#routes.get(id)?.pipeline;
  }

  add(id: number, outputId: number, rules: Rules, maxSysexBytes: number): void {
    const { timers } = this.#outputs;
    const output = this.#outputs.get(outputId);
    const report = (text: string): void => this.#post({ kind: "routeTrouble", route: id, text });
    let isMapBehind = false;
    const pipeline: RoutePipeline = new RoutePipeline(rules, {
      timers,
      maxSysexBytes,
      report,
      queue: {
        isBehind: () => output.isBehind,
        submit(wire, sender) {
          const job = new Job(output, wire, timers.clock.now(), NO_DURATION, false, sender);
          output.add(job);
          return job;
        },
      },
      toMap: (wire, source, time) => {
        const isWritten = typeof wire === "number"
          ? this.#arrivals.write(Arrival.toMap, id, source, wire, time, 0)
          : this.#arrivals.write(Arrival.toMap, id, source, 0, time, 0, wire);
        if (!isWritten) {
          pipeline.release();
          pipeline.endMapped(source, time);
          if (!isMapBehind) {
            report("has dropped messages as the script has not run its map for too long");
          }
        }
        isMapBehind = !isWritten;
      },
    });
    this.#routes.set(id, { pipeline });
  }

  /** Moves a route to the present connection of its input, or with `undefined` off it. */
  connect(id: number, input: InputRoutes | undefined): void {
    const route = this.#routes.get(id);
    if (route === undefined) return;
    const { pipeline, input: earlier } = route;
    if (earlier) earlier.pipelines = earlier.pipelines.filter((other) => other !== pipeline);
    if (input) input.pipelines = [...input.pipelines, pipeline];
    route.input = input;
  }

  remove(id: number): void {
    this.connect(id, undefined);
    this.get(id)?.close();
    this.#routes.delete(id);
  }

  /** Takes an answer of the script's `map`. */
  accept({ kind, port, word: source, packed, payload, time }: RingRecord): void {
    if (kind === Command.mapped) this.get(port)?.addMapped(payload ?? packed, source, time);
    else this.get(port)?.endMapped(source, time);
  }
}
