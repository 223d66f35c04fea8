import { isRelease } from "../devices.ts";
import type { Actor, World } from "../world.ts";

const TYPES = ["noteOn", "noteOff", "controlChange", "pitchBend"];

/** Plays on the keyboard, and routes that to the synths. */
export function routes(world: World): Actor {
  const { random, keyboard, synths, midi } = world;
  const channels = world.takeChannels(2);
  const all = [];
  /** When the last route to each synth was closed. */
  const closedAt = new Map();

  for (const synth of synths) {
    synth.observers.push((bytes) => {
      if (bytes[0] >= 0xf0 || !channels.includes((bytes[0] & 15) + 1) || isRelease(bytes)) return;
      world.count("routed messages");
      // A paced output may still hold what was passed on before.
      const mayCome = all.some((each) => each.synth === synth && !each.isClosed) ||
        synth.bytesPerSecond !== undefined || closedAt.get(synth) === world.now;
      world.expect(mayCome, "a route sends after it was closed");
    });
  }

  function layer(message) {
    world.callBack("a route maps");
    return message.type === "noteOn" ? [message, { ...message, note: message.note + 1 }] : message;
  }

  const anyOptions = () =>
    random.pick([
      { transpose: random.below(3) },
      { toChannel: random.pick([undefined, ...channels]) },
      { channels: random.pick([channels, channels.slice(1)]) },
      { notes: random.pick([undefined, [61, 61]]) },
      { controllers: random.pick([undefined, { 64: 66 }]) },
      { delay: random.pick([0, 30]) },
      { map: random.pick([undefined, layer]) },
    ]);

  function route() {
    const own = { synth: random.pick(synths), route: undefined, isClosed: false };
    const options = { channels, types: TYPES, ...anyOptions() };
    own.route = midi.route(keyboard.input, own.synth.output, options);
    all.push(own);
    return `to ${own.synth.name}: ${JSON.stringify(options)}`;
  }

  function close(own) {
    if (own === undefined) return;
    own.route.close();
    own.isClosed = true;
    closedAt.set(own.synth, world.now);
    return "a route";
  }

  const press =
    () => [0x8f + random.pick(channels), 60 + random.below(2), random.pick([0, 90, 90])];
  const pedal = () => [0xaf + random.pick(channels), 64, random.pick([0, 40, 127])];

  /** With every key and pedal up, nothing may sound once the delays have passed. */
  let allUpAt = Infinity;
  function play(bytes: number[]) {
    allUpAt = Infinity;
    keyboard.play(bytes);
  }
  function letGo() {
    allUpAt = world.now;
    const ups = (channel) => [0x7f + channel, 60, 0, 0x7f + channel, 61, 0, 0xaf + channel, 64, 0];
    if (keyboard.link === undefined) allUpAt = Infinity;
    keyboard.play(channels.flatMap(ups));
  }
  function expectSilence(when: string) {
    for (const synth of synths.filter((each) => each.hasCaughtUp(world.now))) {
      const left = synth.leftOn(channels);
      world.expect(left.length === 0, `a route has left on ${when}: ${left}`);
    }
  }

  route();
  play(press());
  return {
    calls: {
      route,
      "play through": () => play([...press(), ...random.pick([press, pedal])()]),
      "let go": letGo,
      update() {
        const options = anyOptions();
        random.pick(all).route.update(options);
        return JSON.stringify(options);
      },
      close: () => close(random.pick(all)),
    },
    check() {
      if (world.now > allUpAt + 1000) expectSilence("with all keys up");
    },
    finish: () => [...all].forEach(close),
    checkFinished: () => expectSilence("after it was closed"),
  };
}
