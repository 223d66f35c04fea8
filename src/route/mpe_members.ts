import { MASTER_CHANNEL, NO_ZONES, resized, ZONE_NAMES, zoneOf } from "../state/mpe_zones.ts";

const [DATA_MSB, NRPN_LSB, NRPN_MSB, RPN_LSB, RPN_MSB] = [6, 98, 99, 100, 101];
const CONFIGURATION = 6;
const NO_NUMBER = 0x3fff;

/** Learns from a stream's configuration messages which of its channels are MPE members. */
export class MpeMembers {
  #zones = NO_ZONES;
  readonly #rpns = { lower: NO_NUMBER, upper: NO_NUMBER };

  has(nibble: number): boolean {
    const zone = zoneOf(this.#zones, nibble + 1);
    return zone !== undefined && MASTER_CHANNEL[zone] !== nibble + 1;
  }

  control(nibble: number, controller: number, value: number): void {
    const zone = ZONE_NAMES.find((name) => MASTER_CHANNEL[name] === nibble + 1);
    if (zone === undefined) return;
    const rpn = this.#rpns[zone];
    if (controller === RPN_MSB) this.#rpns[zone] = rpn & 0x7f | value << 7;
    else if (controller === RPN_LSB) this.#rpns[zone] = rpn & 0x3f80 | value;
    else if (controller === NRPN_LSB || controller === NRPN_MSB) this.#rpns[zone] = NO_NUMBER;
    else if (controller === DATA_MSB && rpn === CONFIGURATION && value <= 15) {
      this.#zones = resized(this.#zones, zone, value);
    }
  }
}
