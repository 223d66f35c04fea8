import { BeatFollower } from "@tactus/midi";
import type { Actor, World } from "../world.ts";
import { watchSteps } from "./steps.ts";

/** Follows the clock that reaches the keyboard's input. */
export function beatFollower(world: World): Actor {
  const follower = new BeatFollower(world.keyboard.input);
  const steps = watchSteps(world, "the follower", follower);
  let isClosed = false;
  for (const type of ["start", "continue", "stop", "seek", "pulse", "beat"]) {
    follower.on(type, ({ position }) => {
      world.expect(!isClosed, `the follower tells of a ${type} after it was closed`);
      if (type === "start" || type === "seek") steps.jump(position);
      world.callBack(`the follower tells of a ${type}`, type === "pulse" ? 0.05 : 1);
    });
  }
  function close() {
    follower.close();
    isClosed = true;
    return "the follower";
  }
  return {
    calls: steps.calls,
    rareCalls: { close, "cancel the steps": steps.cancel },
    check: steps.check,
    finish: close,
  };
}
