import { controlChange } from "../message/create.ts";
import type { ChannelMessage } from "../message/types.ts";
import type { ChannelModel } from "./channel_model.ts";

/**
 * Collects messages for one channel, and plays each to a model of the device, so that a later
 * step sees the side effects of an earlier one.
 */
export class Receiver {
  readonly channel: number;
  readonly model: ChannelModel;
  readonly messages: ChannelMessage[] = [];

  constructor(channel: number, start: ChannelModel) {
    this.channel = channel;
    this.model = start.clone();
  }

  send(...messages: ChannelMessage[]): void {
    for (const message of messages) {
      this.messages.push(message);
      this.model.take(message);
    }
  }

  sendControl(controller: number, value: number): void {
    this.send(controlChange(this.channel, controller, value));
  }
}
