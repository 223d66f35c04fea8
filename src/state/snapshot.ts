import { HAS_LSB, HAS_MSB, valueOf } from "./cell.ts";
import { NRPN_KEYS, RPN_KEYS } from "./channel_controls.ts";
import type { ChannelModel } from "./channel_model.ts";
import type { ChannelState } from "./types.ts";

/** The public form of a channel. It is a copy, so later messages do not change it. */
export function snapshot(channel: number, model: ChannelModel): ChannelState {
  const { notes } = model;
  return {
    channel,
    used: model.isUsed,
    notes: notes.sounding().map((note) => ({
      note,
      velocity: notes.velocity(note),
      held: notes.isHeld(note),
    })),
    program: model.program ?? 0,
    bank: valueOf(model.programBank, 0),
    bend: model.bend,
    bendRange: model.bendRange,
    pressure: model.pressure,
    polyPressures: new Map(model.polyPressures),
    controllers: writtenControllers(model),
    rpns: writtenParameters(model, RPN_KEYS),
    nrpns: writtenParameters(model, NRPN_KEYS),
  };
}

function writtenControllers({ controls }: ChannelModel): Map<number, number> {
  const written = new Map<number, number>();
  for (let controller = 0; controller < 128; controller++) {
    const isLsb = controller >= 32 && controller < 64;
    const cell = controls.cell(isLsb ? controller - 32 : controller);
    if (cell & (isLsb ? HAS_LSB : HAS_MSB)) {
      written.set(controller, valueOf(cell, 0) >> (isLsb ? 0 : 7) & 0x7f);
    }
  }
  return written;
}

function writtenParameters(model: ChannelModel, firstKey: number): Map<number, number> {
  const keys = model.controls.parameterKeys(firstKey);
  return new Map(keys.map((key) => [key - firstKey, model.value(key) ?? 0]));
}
