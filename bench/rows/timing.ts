import JZZ from "jzz";
import { controlChange } from "@tactus/midi";
import { plotErrors } from "../plot.ts";
import type { Result } from "../result.ts";
import { openRig } from "../rig.ts";
import { judge, measureErrors, ms, times } from "../timing_error.ts";

const COUNT = 1000;
const STEP = 2;

export async function measure(): Promise<Result[]> {
  await using rig = await openRig();
  const each = (send: (at: number) => unknown) => (start: number): undefined => {
    for (let index = 0; index < COUNT; index++) send(start + index * STEP);
  };
  const widget = JZZ.Widget({ _receive: rig.sendPlain });
  const errors = await measureErrors(rig, { count: COUNT, step: STEP }, {
    Tactus: each((at) => rig.output.send(controlChange(1, 1, 1), { at })),
    setTimeout: each((at) => setTimeout(() => rig.sendPlain([0xb0, 1, 1]), at - performance.now())),
    "JZZ wait": each((at) => widget.wait(at - performance.now()).send([0xb0, 1, 1])),
  });
  Deno.writeTextFileSync(
    new URL("../../docs/images/timing.svg", import.meta.url),
    plotErrors(
      "Share of messages sent within an error, script busy 30 ms in every 100",
      Object.fromEntries(Object.entries(errors).map(([name, { all }]) => [name, all])),
    ),
  );
  const { Tactus: ours, "JZZ wait": jzz } = errors;
  return [...judge("Timed messages", errors, "setTimeout"), {
    work: "Timed messages: median; 99th percentile",
    tactus: `${ms(ours.median)}; ${ms(ours.p99)}`,
    beside: `JZZ wait ${ms(jzz.median)}; ${ms(jzz.p99)}`,
    outcome: `${times(jzz.median / ours.median)}; ${times(jzz.p99 / ours.p99)} better`,
    target: "",
    met: true,
  }];
}
