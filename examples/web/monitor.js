import { controllerName, formatMessage, MidiState, noteName } from "@tactus/midi";
import { colourOf } from "./colour.js";

const [LOWEST, HIGHEST] = [21, 108];
const BLACK = [1, 3, 6, 8, 10];
const MAX_METERS = 30;

/** Shows the keys and controllers of the messages that it is fed. */
export class Monitor {
  #state = new MidiState();
  #keys = new Map();
  #controllers;
  #last;
  #lastMessage;
  #isStale = false;

  /** `onKey(note, isDown)` hears of the keys that are clicked. */
  constructor({ keyboard, controllers, last }, onKey) {
    this.#controllers = controllers;
    this.#last = last;
    for (let note = LOWEST; note <= HIGHEST; note++) {
      const key = keyboard.appendChild(document.createElement("div"));
      key.title = noteName(note);
      key.classList.toggle("black", BLACK.includes(note % 12));
      key.onpointerdown = ({ pointerId }) => {
        key.setPointerCapture(pointerId);
        onKey(note, true);
      };
      key.onlostpointercapture = () => onKey(note, false);
      this.#keys.set(note, key);
    }
  }

  feed(message) {
    if (message.type === "timingClock" || message.type === "activeSensing") return;
    this.#state.feed(message);
    this.#lastMessage = message;
    this.#isStale = true;
  }

  reset() {
    this.#state.reset();
    this.#lastMessage = undefined;
    this.#isStale = true;
  }

  draw() {
    if (!this.#isStale) return;
    this.#isStale = false;
    const channels = Array.from({ length: 16 }, (_, index) => this.#state.channel(index + 1));
    for (const key of this.#keys.values()) key.style.removeProperty("--lit");
    for (const { channel, notes } of channels) {
      for (const { note } of notes) {
        this.#keys.get(note)?.style.setProperty("--lit", colourOf(channel));
      }
    }
    this.#controllers.replaceChildren(...channels.flatMap(metersOf).slice(0, MAX_METERS));
    this.#last.textContent = this.#lastMessage ? formatMessage(this.#lastMessage).slice(0, 80) : "";
  }
}

function metersOf({ channel, controllers, bend, pressure }) {
  const rows = [...controllers].filter(([number]) => number < 96)
    .map(([number, value]) => [controllerName(number) ?? `CC ${number}`, value, value / 127]);
  if (bend !== 0) rows.push(["bend", bend, (bend + 8192) / 16383]);
  if (pressure !== 0) rows.push(["pressure", pressure, pressure / 127]);
  return rows.map(([name, value, share]) => {
    const meter = document.createElement("div");
    meter.appendChild(document.createElement("span")).textContent = `${channel} · ${name}`;
    meter.append(String(value));
    meter.style.setProperty("--lit", colourOf(channel));
    meter.style.setProperty("--share", `${share * 100}%`);
    return meter;
  });
}
