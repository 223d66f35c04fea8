import { excerpt } from "./terminal.ts";

/** A command line that cannot be right, whatever the ports and files. */
export class UsageError extends Error {}

export interface Option {
  readonly help: string;
  /** What the help calls its value. An option without one is a switch. */
  readonly value?: string;
  readonly short?: string;
  /** A second long name, such as the one that another command has for it. */
  readonly alias?: string;
  readonly repeats?: boolean;
}

export interface Command {
  readonly name: string;
  readonly summary: string;
  /** The operands, as the help shows them. */
  readonly operands?: string;
  readonly details: string;
  readonly options: Readonly<Record<string, Option>>;
  /** Command lines, each with what it does. */
  readonly examples: readonly (readonly [line: string, effect: string])[];
  run(args: Arguments): Promise<void>;
}

/** The words after a command. `parseArgs` of node:util would take a bend of -8192 for options. */
export class Arguments {
  readonly operands: string[] = [];
  readonly #command: Command;
  readonly #values = new Map<string, string[]>();

  constructor(command: Command, words: readonly string[]) {
    this.#command = command;
    const rest = [...words];
    for (let word; (word = rest.shift()) !== undefined;) {
      if (word === "--") this.operands.push(...rest.splice(0));
      else if (/^-\D/.test(word)) this.#takeOption(word, rest);
      else this.operands.push(word);
    }
    if (command.operands === undefined && this.operands.length > 0) {
      this.refuse(`${excerpt(this.operands[0])} has no place`);
    }
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  text(name: string): string | undefined {
    return this.#values.get(name)?.[0];
  }

  texts(name: string): string[] {
    return this.#values.get(name) ?? [];
  }

  /** For each value of an option that is repeated, these options with that value alone. */
  each(name: string): Arguments[] {
    return this.texts(name).map((value) => {
      const single = new Arguments(this.#command, []);
      for (const entry of this.#values) single.#values.set(...entry);
      single.#values.set(name, [value]);
      return single;
    });
  }

  /** The items of an option that takes a list with commas, and may be repeated. */
  list(name: string): string[] {
    return this.texts(name).flatMap((text) => text.split(",")).map((item) => item.trim());
  }

  number(name: string, min: number, max: number): number | undefined {
    return this.#number(name, /^(\d+\.?\d*|\.\d+)$/, "a number", min, max);
  }

  integer(name: string, min: number, max: number): number | undefined {
    return this.#number(name, /^\d+$/, "a whole number", min, max);
  }

  /** A time in milliseconds. `needsUnit` is for short times, where "20" could be ms or seconds. */
  time(name: string, { needsUnit = false } = {}): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const [, amount, unit] = /^(\d{1,9}(?:\.\d*)?|\.\d+) ?(ms|s)?$/i.exec(text) ?? [];
    if (amount !== undefined && (unit !== undefined || !needsUnit || Number(amount) === 0)) {
      return Number(amount) * (unit?.toLowerCase() === "ms" ? 1 : 1000);
    }
    if (/^\d{1,4}(:[0-5]\d){1,2}(\.\d+)?$/.test(text)) {
      return text.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) * 1000;
    }
    const expected = needsUnit ? "with its unit, such as 20ms or 2s" : "such as 90, 1:30 or 500ms";
    return this.refuseValue(name, `a time ${expected}`, text);
  }

  /** The one operand, which is a path. */
  file(): string {
    const [path, extra] = this.operands;
    if (extra !== undefined) this.refuse(`it takes one file, and ${excerpt(extra)} is a second`);
    return path || this.refuse("no file is given");
  }

  /** Refuses `name` beside any of `others`. */
  exclude(name: string, ...others: string[]): void {
    const other = others.find((other) => this.has(other));
    if (this.has(name) && other) this.refuse(`--${name} does not go with --${other}`);
  }

  refuseValue(name: string, expected: string, received: string): never {
    this.refuse(`--${name} must be ${expected}: received ${excerpt(received)}`);
  }

  refuse(cause: string): never {
    const { name } = this.#command;
    throw new UsageError(`Cannot run ${name} as ${cause} (see "tactus ${name} --help")`);
  }

  #number(name: string, form: RegExp, kind: string, min: number, max: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (form.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    this.refuseValue(name, `${kind}, ${min} ${max === Infinity ? "or more" : `to ${max}`}`, text);
  }

  #takeOption(word: string, rest: string[]): void {
    const [, flag, attached] = /^(--[^=]*|-.)(?:=?(.+)|=)?$/s.exec(word) ?? [];
    const [name, option] = Object.entries(this.#command.options)
      .find(([name, { short, alias = name }]) =>
        [`--${name}`, `--${alias}`, `-${short}`].includes(flag)
      ) ??
      this.refuse(`it has no option ${excerpt(word)}`);
    if (option.value === undefined) {
      if (word !== flag) this.refuse(`${flag} takes no value: received ${excerpt(word)}`);
      this.#values.set(name, []);
      return;
    }
    const value = word === flag && !rest[0]?.startsWith("--") ? rest.shift() : attached;
    if (!value) this.refuse(`${flag} lacks its ${option.value}`);
    if (this.has(name) && !option.repeats) this.refuse(`--${name} is given twice`);
    this.#values.set(name, [...this.texts(name), value]);
  }
}
