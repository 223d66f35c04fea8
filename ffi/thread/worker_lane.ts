import { type Wire, wireLength } from "../../src/message/packed.ts";
import { DIN_BYTES_PER_SECOND } from "../../src/port/ports.ts";
import { Job, type Phase, WAITING } from "../../src/schedule/job.ts";
import { OutputQueue } from "../../src/schedule/output_queue.ts";
import { fromAddress } from "../native/symbols.ts";
import type { Flow } from "./flow.ts";
import { type Request, Word } from "./layout.ts";
import type { WorkerOutputs } from "./worker_output.ts";

/** A job that the host can cancel, through its slot. */
export class SharedJob extends Job {
  declare readonly carrier: WorkerLane;
  readonly slot: number;

  constructor(
    lane: WorkerLane,
    slot: number,
    wire: Wire,
    time: number,
    duration: number,
    isTimed: boolean,
  ) {
    super(lane, wire, time, duration, isTimed);
    this.slot = slot;
  }

  override claim(next: Phase): boolean {
    const { shared } = this.carrier.outputs;
    return shared.swapPhase(this.slot, Atomics.load(shared.slots, this.slot) >> 2, WAITING, next);
  }

  override retire(): void {
    this.carrier.outputs.free(this.slot, this.carrier.id, this.wire);
  }
}

/** A lane that writes to RtMidi. */
export class WorkerLane extends OutputQueue {
  readonly id: number;
  readonly outputs: WorkerOutputs;
  #flow: Flow | undefined;

  constructor(id: number, outputs: WorkerOutputs) {
    super(outputs.timers);
    this.id = id;
    this.outputs = outputs;
  }

  /** Whether nothing that was due is still on its way, here or in the backend. */
  get isDelivered(): boolean {
    return !this.isBehind && (this.#flow?.isDelivered() ?? true);
  }

  attach(request: Extract<Request, { op: "attachOutput" }>): void {
    const { shared, rtmidi, flows, post } = this.outputs;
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
