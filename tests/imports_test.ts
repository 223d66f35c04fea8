import { assert, assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { posix } from "node:path";
import { ROOT } from "./support/process.ts";

/** A folder imports only from those before it. */
const ORDER = [
  ..."clock message codec scan state schedule port route system file transport mpe loopback web ump"
    .split(" ").map((name) => `src/${name}/`),
  ..."realtime/shared realtime/host realtime/worker os rtmidi winmm stopwatch"
    .split(" ").map((name) => `ffi/${name}/`),
  "ffi/",
];
/** Of the folders in each list, none imports another. */
const APART = [
  ["host", "worker"].map((name) => `ffi/realtime/${name}/`),
  ["alsa", "jack", "coremidi", "winmm"].map((name) => `ffi/rtmidi/${name}/`),
  ["ffi/rtmidi/", "ffi/winmm/"],
];

const read = (file) => Deno.readTextFileSync(`${ROOT}/${file}`);
const FILES = ["src", "ffi"].flatMap((top) =>
  readdirSync(`${ROOT}/${top}`, { recursive: true })
    .map((name) => `${top}/${name.replaceAll("\\", "/")}`).filter((file) => file.endsWith(".ts"))
);

/** Each import of a file, of types too. */
function importsOf(file) {
  const statements = /^(?:import|export)( type)?\b[^;"]*"([^"]+\.ts|[a-z]+:[^"]+)";/gm;
  return [...read(file).matchAll(statements)].map(([, type, path]) => ({
    path: path.startsWith(".") ? posix.join(posix.dirname(file), path) : path,
    isType: type !== undefined,
  }));
}

const EDGES = FILES.flatMap((from) => importsOf(from).map(({ path: to }) => ({ from, to })));
const edgesWhere = (isWrong) => EDGES.filter(isWrong).map(({ from, to }) => `${from} -> ${to}`);
const placeIn = (folders, file) => folders.findIndex((folder) => file.startsWith(folder));

Deno.test("a folder imports only from those above it", () => {
  assert(EDGES.length > FILES.length);
  assertEquals(FILES.filter((file) => placeIn(ORDER, file) < 0), []);
  assertEquals(edgesWhere(({ from, to }) => placeIn(ORDER, to) > placeIn(ORDER, from)), []);
});

Deno.test("the core imports nothing from outside itself", () => {
  assertEquals(edgesWhere(({ from, to }) => from.startsWith("src/") && !to.startsWith("src/")), []);
});

Deno.test("neither the two threads nor two backends import each other", () => {
  for (const folders of APART) {
    const crosses = ({ from, to }) => {
      const places = [placeIn(folders, from), placeIn(folders, to)];
      return !places.includes(-1) && places[0] !== places[1];
    };
    assertEquals(edgesWhere(crosses), []);
  }
});

Deno.test("no modules import each other in a circle", () => {
  const done = new Set();
  const visit = (file, way) => {
    assert(!way.includes(file), [...way.slice(way.indexOf(file)), file].join(" -> "));
    if (done.has(file) || !FILES.includes(file)) return;
    // In ffi/, not even types may go round.
    for (const { path, isType } of importsOf(file)) {
      if (!isType || file.startsWith("ffi/")) visit(path, [...way, file]);
    }
    done.add(file);
  };
  for (const file of FILES) visit(file, []);
});

Deno.test("nothing asks which API is in use", () => {
  const comparison = /[!=]== "(alsa|jack|coremidi|winmm)"|case "(alsa|jack|coremidi|winmm)"/;
  const asking = FILES.filter((file) => comparison.test(read(file)));
  assertEquals(asking.filter((file) => !file.startsWith("ffi/winmm/")), []);
});
