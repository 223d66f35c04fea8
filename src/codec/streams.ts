import type { Message } from "../message/types.ts";
import { Decoder, type DecoderOptions } from "./decoder.ts";
import { Encoder, type EncoderOptions } from "./encoder.ts";

/**
 * A web stream from chunks of bytes to messages. A message that is unfinished when the stream
 * closes goes to `onProblem`.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { DecoderStream, noteOn } from "@tactus/midi";
 *
 * const bytes = ReadableStream.from([Uint8Array.of(0x90, 60), Uint8Array.of(100)]);
 * const messages = await Array.fromAsync(bytes.pipeThrough(new DecoderStream()));
 * assertEquals(messages, [noteOn(1, 60, 100)]);
 * ```
 */
export class DecoderStream extends TransformStream<Uint8Array, Message> {
  /** Takes the options of a {@linkcode Decoder}. */
  constructor(options: DecoderOptions = {}) {
    const decoder = new Decoder(options);
    super({
      transform(chunk, controller) {
        for (const message of decoder.decode(chunk)) controller.enqueue(message);
      },
      flush: () => decoder.end(),
    });
  }
}

/** A web stream from messages to bytes, one chunk for each message. */
export class EncoderStream extends TransformStream<Message, Uint8Array> {
  /** Takes the options of an {@linkcode Encoder}. */
  constructor(options: EncoderOptions = {}) {
    const encoder = new Encoder(options);
    super({ transform: (message, controller) => controller.enqueue(encoder.encode(message)) });
  }
}
