const commands = new WeakMap<Error, readonly string[]>();

/** Notes the shell commands that mend what `error` tells of, so that `doctor` need not read it. */
export function withCommands<Failure extends Error>(
  error: Failure,
  remedies: readonly string[],
): Failure {
  commands.set(error, remedies);
  return error;
}

export function commandsOf(error: Error): readonly string[] {
  return commands.get(error) ?? [];
}
