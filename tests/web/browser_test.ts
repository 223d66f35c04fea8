// The example page and the backend in Chromium. The browser has no devices here, so installWebMidi
// stands in for them; chromium_on_alsa.ts runs its own Web MIDI.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import * as nodeModule from "node:module";
import { controlChange, noteOff, noteOn, writeMidiFile } from "@tactus/midi";
import { has, unless } from "../support/needs.ts";
import { startChromium, startSite } from "./chromium.ts";

const cannotServe = !nodeModule.stripTypeScriptTypes && "needs a Deno that strips types";
const serverTest = unless(cannotServe);
const browserTest = unless(cannotServe || !has("chromium") && "needs chromium");

const MARKUP = "<img src=x onerror=a()>";
const SONG = writeMidiFile({
  format: 0,
  division: 500,
  tracks: [[
    { tick: 0, message: { type: "trackName", text: MARKUP } },
    { tick: 0, message: controlChange(2, 7, 99) },
    { tick: 0, message: noteOn(2, "E4", 100) },
    { tick: 10, message: { type: "lyric", text: "<b>la" } },
    { tick: 600_000, message: noteOff(2, "E4") },
  ]],
});

const WORDY_SONG = writeMidiFile({
  format: 0,
  division: 500,
  tracks: [[
    { tick: 0, message: { type: "trackName", text: "x".repeat(1000) } },
    { tick: 0, message: { type: "lyric", text: "\n".repeat(400_000) } },
    { tick: 10, message: { type: "lyric", text: "the end" } },
  ]],
});

/** Runs before the page: the browser's answer waits until the test gives it. */
const DEVICES = `{
  const { promise, resolve } = Promise.withResolvers();
  Navigator.prototype.requestMIDIAccess = () => promise;
  globalThis.grant = async () => {
    const { openLoopback } = await import("@tactus/midi");
    const { createMidiAccess } = await import("@tactus/midi/web");
    globalThis.world = await openLoopback();
    resolve(createMidiAccess(world, { sysex: true }));
  };
}`;

const text = (id) => document.getElementById(id).textContent;
const says = (id, part) => document.getElementById(id).textContent.includes(part);
const litKeysAre = (names) =>
  [...document.querySelectorAll("#keyboard [style*=lit]")].map((key) => key.title).join() === names;
const chosenAre = (name) =>
  [...document.querySelectorAll("select")].every((select) => select.value === name);
const click = (id) => document.getElementById(id).click();

function drop(name, bytes) {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}

serverTest("the page's server gives the page and the library, and no other file", async () => {
  await using site = await startSite();
  const get = async (path) => {
    const response = await fetch(site.url + path);
    return [response.status, await response.text()];
  };
  assertStringIncludes((await get(""))[1], "<title>Tactus");
  assertEquals((await get("src/clock/clock.ts"))[1].includes("interface Clock"), false);
  for (const path of ["deno.json", ".git", "ffi/mod.ts", "src/..%2fdeno.json", "src/none.ts"]) {
    assertEquals(await get(path), [404, "Not found"]);
  }
});

browserTest("in Chromium", async (t) => {
  await using site = await startSite();
  await using browser = await startChromium();
  const permission = { name: "midi", sysex: true };
  await browser.call("Browser.setPermission", { permission, setting: "denied" });

  await t.step("denied its devices, the page says why and plays on the loopback", async () => {
    const tab = await browser.open(site.url);
    await tab.until(says, "devices", "access was denied: allow MIDI devices");
    assert(await tab.run(chosenAre, "Loopback"));
    await tab.run(click, "play");
    await tab.until(says, "controllers", "volume");

    await tab.run(drop, "notes.txt", [...new TextEncoder().encode("Not a song at all")]);
    await tab.until(says, "problem", "notes.txt: Cannot");
    await tab.run(drop, "song.mid", [...SONG]);
    await tab.until(litKeysAre, "E4");
    await tab.until(says, "controllers", "2 · volume99");
    await tab.until(says, "lyrics", "<b>la");
    assertEquals([await tab.run(text, "title"), await tab.run(text, "problem")], [MARKUP, ""]);
    assertEquals(await tab.run(() => document.querySelector("img, b")), null);
    const isNoteDrawn = await tab.run(() => {
      const roll = document.getElementById("roll");
      const column = roll.getContext("2d").getImageData(roll.width - 5, 0, 1, roll.height).data;
      return column.some((value, index) => index % 4 === 3 && value === 255);
    });
    assert(isNoteDrawn);
    await tab.run(click, "stop");
    await tab.until(litKeysAre, "");

    await tab.run(drop, "wordy.mid", [...WORDY_SONG]);
    await tab.until(says, "lyrics", "the end");
    assertEquals(await tab.run(text, "title"), "x".repeat(200));

    const { x, y } = await tab.run(() => {
      const key = document.querySelector("[title=C4]");
      key.scrollIntoView();
      const { left, bottom } = key.getBoundingClientRect();
      return { x: left + 4, y: bottom - 4 };
    });
    for (const [type, lit] of [["mousePressed", "C4"], ["mouseReleased", ""]]) {
      await tab.call("Input.dispatchMouseEvent", { type, x, y, button: "left", clickCount: 1 });
      await tab.until(litKeysAre, lit);
    }
    await tab.close();
  });

  await t.step("the page takes a device that is plugged in, and survives its loss", async () => {
    const tab = await browser.open(site.url, DEVICES);
    await tab.until(chosenAre, "Loopback");
    await tab.run(() => grant());
    await tab.until(says, "devices", "Devices appear");
    await tab.run((name) => world.plug(name), MARKUP);
    await tab.until(chosenAre, MARKUP);
    await tab.run(drop, "song.mid", [...SONG]);
    await tab.until(litKeysAre, "E4");
    await tab.run((name) => world.inject(name, [0x90, 72, 1]), MARKUP);
    await tab.until(litKeysAre, "E4,C5");
    await tab.run((name) => world.unplug(name), MARKUP);
    await tab.until(chosenAre, "Loopback");
    await tab.until(litKeysAre, "");
    await tab.run(click, "play");
    await tab.until(litKeysAre, "E4");
    await tab.close();
  });

  /** Opens the backend on an access that only logs what it is sent. */
  async function openLogged(policy) {
    if (policy) {
      const attributes = { httpEquiv: "Content-Security-Policy", content: policy };
      document.head.append(Object.assign(document.createElement("meta"), attributes));
    }
    const { openWebMidi } = await import("/src/web/mod.ts");
    globalThis.tactus = await import("/mod.ts");
    const log = globalThis.log = { sends: [], errors: [] };
    const port = {
      id: "1",
      name: "Out",
      type: "output",
      state: "connected",
      open() {},
      close() {},
    };
    port.send = (data, time) => log.sends.push({ data: [...data], time });
    const ports = { inputs: new Map(), outputs: new Map([["1", port]]) };
    globalThis.midi = await openWebMidi({ access: Object.assign(new EventTarget(), ports) });
    midi.on("error", ({ error }) => log.errors.push(error.message));
    globalThis.synth = await midi.openOutput("Out");
  }

  await t.step("a hidden tab plays on even if its own timers never run", async () => {
    const tab = await browser.open(site.plainPage);
    await tab.run(openLogged);
    const front = await browser.open("about:blank");
    await tab.until(() => document.hidden);
    await tab.run(() => {
      globalThis.setTimeout = () => 0;
      new tactus.BeatClock(synth, { bpm: 300 }).start();
    });
    // More pulses than a beat clock schedules in one go.
    await tab.until(() => log.sends.length > 180);
    assertEquals(await tab.run(() => log.errors), []);
    await Promise.all([tab.close(), front.close()]);
  });

  await t.step("a hidden tab that may not start a worker says so", async () => {
    const tab = await browser.open(site.plainPage);
    await tab.run(openLogged, "worker-src 'none'");
    await tab.until(() => !midi.clock.hasWorker);
    const front = await browser.open("about:blank");
    await tab.until(() => log.errors[0]?.includes("worker-src"));
    await Promise.all([tab.close(), front.close()]);
  });

  await t.step("leaving the page ends its notes, and waits until the ends are due", async () => {
    const tab = await browser.open(site.plainPage);
    // This listener comes first, so the browser holds its note when the backend's runs.
    await tab.run(() =>
      addEventListener("pagehide", () => {
        synth.playNote(tactus.noteOn(1, 62, 1), { at: performance.now() + 45, duration: 600_000 });
      })
    );
    await tab.run(openLogged);
    await tab.run(() => {
      synth.playNote(tactus.noteOn(1, 60, 1), { duration: 600_000 });
      addEventListener("pagehide", () => {
        sessionStorage.log = JSON.stringify({ ...log, leftAt: performance.now() });
      });
      setTimeout(() => location.reload());
    });
    await tab.until(() => sessionStorage.log);
    const { sends, leftAt } = JSON.parse(await tab.run(() => sessionStorage.log));
    assertEquals(sends.map(({ data }) => data.slice(1)), [[60, 1], [62, 1], [60, 0], [62, 0]]);
    assert(leftAt > (sends.at(-1).time ?? 0));
  });

  assertEquals(browser.uncaught, []);
});
