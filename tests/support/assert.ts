// Stands in for jsr:@std/assert where JSR cannot be reached: the same signatures, no looser checks.
import node from "node:assert/strict";

export const AssertionError = node.AssertionError;

export function fail(msg = "Failed assertion"): never {
  throw new AssertionError({ message: msg });
}

export function assert(expr: unknown, msg = "Expected a truthy value"): asserts expr {
  if (!expr) fail(msg);
}

export function assertFalse(expr: unknown, msg = "Expected a falsy value"): void {
  assert(!expr, msg);
}

export function assertEquals<T>(actual: T, expected: T, msg?: string): void {
  if (msg === undefined) node.deepEqual(actual, expected);
  else node.deepEqual(actual, expected, msg);
}

export function assertStrictEquals<T>(actual: unknown, expected: T, msg?: string): void {
  assert(Object.is(actual, expected), msg ?? `Expected ${expected} itself: received ${actual}`);
}

export function assertAlmostEquals(
  actual: number,
  expected: number,
  tolerance = Math.abs(expected * 1e-7),
  msg?: string,
): void {
  const isClose = Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance;
  assert(isClose, `Expected ${expected} within ${tolerance}: received ${actual} ${msg ?? ""}`);
}

export function assertMatch(actual: string, expected: RegExp, msg?: string): void {
  assert(expected.test(actual), `Expected "${actual}" to match ${expected} ${msg ?? ""}`);
}

export function assertStringIncludes(actual: string, expected: string, msg?: string): void {
  assert(actual.includes(expected), `Expected "${actual}" to contain "${expected}" ${msg ?? ""}`);
}

type ErrorClass<E> = abstract new (...args: never[]) => E;

function checkError<E>(error: unknown, kind?: ErrorClass<E>, text?: string): E {
  if (typeof kind === "function") {
    assert(error instanceof kind, `Expected a ${kind.name}: received ${error}`);
    if (text !== undefined) assertStringIncludes((error as Error).message, text);
  }
  return error as E;
}

export function assertThrows<E>(fn: () => unknown, kind?: ErrorClass<E>, text?: string): E {
  try {
    fn();
  } catch (error) {
    return checkError(error, kind, text);
  }
  fail("Expected the function to throw");
}

export async function assertRejects<E>(
  fn: () => PromiseLike<unknown>,
  kind?: ErrorClass<E>,
  text?: string,
): Promise<E> {
  // A throw from the call itself is no rejection, and fails the test.
  const promise = fn();
  try {
    await promise;
  } catch (error) {
    return checkError(error, kind, text);
  }
  fail("Expected the promise to reject");
}
