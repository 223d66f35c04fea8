import type { Wire } from "../message/packed.ts";
import { Job } from "../schedule/job.ts";
import type { Sender } from "../schedule/merger.ts";
import type { OutputQueue } from "../schedule/output_queue.ts";
import type { Task } from "../schedule/task.ts";

/** The part of a transmitter that only passes calls on to a queue on the same thread. */
export abstract class QueueTransmitter {
  protected abstract readonly queue: OutputQueue;

  get queued(): number {
    return this.queue.queued;
  }

  get queuedBytes(): number {
    return this.queue.queuedBytes;
  }

  get isBehind(): boolean {
    return this.queue.isBehind;
  }

  submit(wire: Wire, time: number, duration: number, isTimed: boolean, sender?: Sender): Task {
    const job = new Job(this.queue, wire, time, duration, isTimed, sender);
    this.queue.add(job);
    return job;
  }

  submitTogether(submit: () => void): void {
    this.queue.addTogether(submit);
  }

  clear(isPanic: boolean): void {
    this.queue.clear(isPanic);
  }

  takeDropped(): number {
    return this.queue.takeDropped();
  }

  dispose(): void {
    this.queue.clear();
  }
}
