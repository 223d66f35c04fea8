// The two places where input can be lost before it reaches the real-time thread.
import { assertEquals } from "@std/assert";
import { KERNEL_SYMBOLS } from "../../ffi/os/win32/kernel32.ts";
import { openSystemLibrary } from "../../ffi/os/win32/system_library.ts";
import { portable } from "../../ffi/os/portable.ts";
import { Ring } from "../../ffi/realtime/shared/ring.ts";
import { InputFeed } from "../../ffi/winmm/input_feed.ts";
import { Received } from "../../ffi/winmm/input_memory.ts";
import { InputReader } from "../../ffi/winmm/input_reader.ts";
import { MessageQueue } from "../../ffi/winmm/message_queue.ts";
import { windowsTest } from "../support/windows.ts";

const MIM_DATA = 0x3c3;

windowsTest("WinMM: a message queue that is nearly full is reported, and no other", () => {
  const kernel = openSystemLibrary("kernel32.dll", KERNEL_SYMBOLS);
  const user = openSystemLibrary("user32.dll", {
    PostThreadMessageW: { parameters: ["u32", "u32", "usize", "usize"], result: "i32" },
  });
  const thread = kernel.symbols.GetCurrentThreadId();
  let warnings = 0;
  const queue = new MessageQueue(thread, () => warnings++);
  for (const [length, expected] of [[500, 0], [9500, 1]]) {
    for (let at = 1n; at <= length; at++) user.symbols.PostThreadMessageW(thread, MIM_DATA, 0n, at);
    while (queue.next() !== MIM_DATA || queue.value < length);
    user.symbols.PostThreadMessageW(thread, MIM_DATA, 0n, 0n);
    while (queue.next() !== MIM_DATA);
    assertEquals(warnings, expected);
  }
  for (const each of [queue, user, kernel]) each.close();
});

windowsTest("WinMM: what finds a reader's ring full is counted, at its place", () => {
  const memory = { ring: Ring.allocate(128), dropped: new SharedArrayBuffer(4) };
  const feed = new InputFeed(memory, portable.createWaker().waker);
  const heard = [];
  const reader = new InputReader(memory, {
    receive: (bytes, length, time) => heard.push([...bytes.subarray(0, length), time]),
    overflow: (count) => heard.push(count),
  }, 100);
  const program = (number) => feed.write(Received.short, 0xc0 | number << 8, number);
  [0, 1, 2].forEach(program);
  feed.write(Received.long, 0, 3, new Uint8Array(40));
  program(4);
  reader.read();
  program(5);
  reader.read();
  assertEquals(heard, [[0xc0, 0, 100], [0xc0, 1, 101], [0xc0, 2, 102], 2, [0xc0, 5, 105]]);
});
