import { type Wire, wireLength } from "../../src/message/packed.ts";
import { DIN_BYTES_PER_SECOND } from "../../src/port/ports.ts";
import type { Agenda } from "../../src/schedule/agenda.ts";
import { Job, type Phase, WAITING } from "../../src/schedule/job.ts";
import { Lane } from "../../src/schedule/lane.ts";
import { fromAddress, type RtMidiSymbols } from "../native/symbols.ts";
import type { Flow, Flows } from "./flow.ts";
import { Command, type Notice, type Request, type Shared, Word } from "./layout.ts";
import type { RingRecord } from "./ring.ts";

/** What all the lanes of a worker share. */
export interface OutputContext {
  readonly shared: Shared;
  readonly agenda: Agenda;
  readonly rtmidi: RtMidiSymbols;
  readonly flows: Flows;
  /** The unfinished jobs, by slot. */
  readonly jobs: (Job | undefined)[];
  readonly post: (notice: Notice) => void;
}

/** A job that the host can cancel, through its slot. */
class SharedJob extends Job {
  declare readonly carrier: WorkerLane;
  readonly #slot: number;
  readonly #serial: number;

  constructor(lane: WorkerLane, { kind, word, packed, payload, time, duration }: RingRecord) {
    super(lane, payload ?? packed, time, duration, kind === Command.sendTimed);
    this.#slot = word;
    this.#serial = Atomics.load(lane.context.shared.slots, word) >> 2;
  }

  override claim(next: Phase): boolean {
    return this.carrier.context.shared.swapPhase(this.#slot, this.#serial, WAITING, next);
  }

  override retire(): void {
    const { id, context: { shared, jobs } } = this.carrier;
    jobs[this.#slot] = undefined;
    Atomics.store(shared.slots, this.#slot, 0);
    shared.count(id, wireLength(this.wire), -1);
  }
}

/** A lane that takes its jobs from the command ring, and writes to RtMidi. */
export class WorkerLane extends Lane {
  readonly id: number;
  readonly context: OutputContext;
  #flow: Flow | undefined;

  constructor(id: number, context: OutputContext) {
    super(context.agenda);
    this.id = id;
    this.context = context;
  }

  /** Whether nothing that was due is still on its way, here or in the backend. */
  get isDelivered(): boolean {
    return !this.isBehind && (this.#flow?.isDelivered() ?? true);
  }

  accept(record: RingRecord): void {
    const { jobs } = this.context;
    // Filling the gap keeps the array dense, and so fast.
    while (jobs.length < record.word) jobs.push(undefined);
    this.add(jobs[record.word] = new SharedJob(this, record));
  }

  attach(request: Extract<Request, { op: "attachOutput" }>): void {
    const { shared, rtmidi, flows, post } = this.context;
    const tell = (text: string, isFatal = false): void =>
      post({ kind: "outputTrouble", lane: this.id, text, isFatal });
    const flow = this.#flow = request.flow && flows.create(request.flow, tell);
    const handle = fromAddress(request.handle);
    const short = new Uint8Array(4);
    const shortWord = new Int32Array(short.buffer);
    let hasFailed = false;
    const send = (wire: Wire, length: number): number => {
      if (typeof wire === "number") {
        shortWord[0] = wire;
        return rtmidi.sendMessage(handle, short, length);
      }
      const cableMs = request.isSysexBlocking ? length * 1000 / DIN_BYTES_PER_SECOND : 0;
      Atomics.store(shared.control, Word.patience, cableMs);
      const status = rtmidi.sendMessage(handle, wire as Uint8Array<ArrayBuffer>, length);
      Atomics.store(shared.control, Word.patience, 0);
      return status;
    };
    this.connect({
      bytesPerSecond: request.bytesPerSecond,
      pieceBytes: request.pieceBytes,
      hasRoom: (bytes) => !hasFailed && (flow?.hasRoom(bytes) ?? true),
      write(wire) {
        const length = wireLength(wire);
        hasFailed = send(wire, length) < 0;
        flow?.wrote(length);
        if (hasFailed) tell("RtMidi could not send to it", true);
      },
    });
  }

  override disconnect(): void {
    this.#flow = undefined;
    super.disconnect();
  }
}
