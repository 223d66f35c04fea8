// Preloaded on the oldest Deno, whose setImmediate takes over a millisecond. Without it, the virtual
// clock steps through a MessageChannel, as in browsers, and the tests take a tenth of the time.
Reflect.deleteProperty(globalThis, "setImmediate");
