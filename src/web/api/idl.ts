// What Web IDL asks of a class, and a class declaration does not give.

/** Passed to the constructors that a program may not call. */
export const INTERNAL: unique symbol = Symbol("internal");

/** Throws unless the constructor was called from within the library. */
export function checkInternal(key: unknown): void {
  if (key !== INTERNAL) throw new TypeError("Illegal constructor");
}

/** Throws unless a method was given its first argument. */
export function checkHasArgument(method: string, count: number): void {
  if (count === 0) throw new TypeError(`Cannot call ${method} without an argument`);
}

/** Makes the members enumerable, and names the class in `Object.prototype.toString`. */
export function shapeInterface(name: string, Class: { prototype: object }): void {
  const { prototype } = Class;
  for (const key of Object.getOwnPropertyNames(prototype)) {
    if (key !== "constructor") Object.defineProperty(prototype, key, { enumerable: true });
  }
  // Deno 2.4 assigns a tag to each new event, which throws if the prototype's is read-only.
  const writable = prototype instanceof Event && Object.hasOwn(new Event(""), Symbol.toStringTag);
  const tag = { value: name, configurable: true, writable };
  Object.defineProperty(prototype, Symbol.toStringTag, tag);
  Object.defineProperty(Class, "name", { value: name });
  if (!(prototype instanceof Event)) Object.defineProperty(Class, "length", { value: 0 });
}
