import { isChannelMessage, MidiState, Recorder } from "@tactus/midi";
import type { Actor, World } from "../world.ts";

/** Records the keyboard, and plays on it. */
export function recorder(world: World): Actor {
  const { random, keyboard } = world;
  const [channel] = world.takeChannels(1);
  const recordings = [];

  function stop() {
    const { recorder } = recordings.at(-1) ?? {};
    recorder?.stop();
    world.expect(!recorder?.isRecording, "the recorder goes on after its stop");
    return "the recorder";
  }

  function record() {
    const own = { recorder: undefined, file: undefined, length: 0 };
    own.recorder = new Recorder(keyboard.input, {
      start: random.pick([undefined, "firstMessage"]),
      filter(message) {
        world.expect(own.file === undefined, "the recorder filters after it has ended");
        if (isChannelMessage(message)) world.callBack("the recorder filters");
        return isChannelMessage(message);
      },
    });
    own.recorder.ended.then((file) => {
      Object.assign(own, { file, length: file.tracks[0].length });
      world.callBack("the recorder has ended");
    });
    recordings.push(own);
  }

  function playKeys() {
    const anyMessage = () =>
      random.pick([
        [0x8f + channel, 60 + random.below(2), random.pick([0, 90, 90])],
        [0xaf + channel, 64, random.pick([0, 127])],
      ]);
    keyboard.play([...anyMessage(), ...anyMessage()]);
  }

  record();
  return {
    calls: { playKeys, "play more keys": playKeys, record, stop },
    finish() {
      for (const { recorder } of [...recordings]) recorder.stop();
    },
    checkFinished() {
      for (const { file, length } of recordings) {
        world.expect(file !== undefined, "a recording never ends");
        if (file === undefined) return;
        const [track] = file.tracks;
        const state = new MidiState();
        for (const { message } of track) state.feed(message);
        if (length > 2) world.count("recordings");
        world.expect(state.releaseMessages().length === 0, "a recording leaves a note or pedal on");
        const isWhole = track.length === length && track.at(-1).message.type === "endOfTrack" &&
          track.every(({ tick }, index) => tick >= (track[index - 1]?.tick ?? 0));
        world.expect(isWhole, "a recording has events out of order, or after its end");
      }
    },
  };
}
