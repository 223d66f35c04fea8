import { checkFunction, checkOptions, show } from "../message/check.ts";

/** Options of every `on` method. */
export interface ListenOptions {
  /** Removes the listener when it aborts. */
  readonly signal?: AbortSignal;
  /** Removes the listener after its first event. */
  readonly once?: boolean;
}

/** Marks a listener of the library's own. An event that only such listeners get counts as unheard. */
export const PASSIVE: ListenOptions = {};

interface Registration {
  readonly listener: (event: never) => unknown;
  readonly remove: () => void;
  readonly once: boolean;
  readonly isPassive: boolean;
  isActive: boolean;
}

/** Typed events whose listeners cannot harm each other or the sender. */
export class Emitter<Events> {
  /** Each list is replaced, never changed, so a listener may add and remove others. */
  readonly #lists = new Map<keyof Events, readonly Registration[]>();
  readonly #report: (error: unknown, type: keyof Events) => void;
  readonly #onListenersChange: () => void;

  constructor(
    types: readonly (keyof Events)[],
    report: (error: unknown, type: keyof Events) => void,
    onListenersChange: () => void = () => {},
  ) {
    for (const type of types) this.#lists.set(type, []);
    this.#report = report;
    this.#onListenersChange = onListenersChange;
  }

  on<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => unknown,
    options: ListenOptions = {},
  ): () => void {
    checkOptions("listen", options);
    const { signal, once = false } = options;
    if (!this.#lists.has(type)) {
      const known = [...this.#lists.keys()].join(", ");
      throw new TypeError(`Cannot listen for ${show(type)}: no such event (known: ${known})`);
    }
    checkFunction(`listen for ${show(type)}`, "listener", listener);
    const remove = (): void => {
      registration.isActive = false;
      signal?.removeEventListener("abort", remove);
      this.#set(type, this.#list(type).filter((other) => other !== registration));
    };
    const registration = { listener, remove, once, isPassive: options === PASSIVE, isActive: true };
    if (signal?.aborted) return remove;
    signal?.addEventListener("abort", remove);
    this.#set(type, [...this.#list(type), registration]);
    return remove;
  }

  has(type: keyof Events): boolean {
    return this.#list(type).length > 0;
  }

  /** Whether the user listens: passive listeners do not count. */
  isHeard(type: keyof Events): boolean {
    return this.#list(type).some(({ isPassive }) => !isPassive);
  }

  /** Says whether the user listened. */
  emit<Type extends keyof Events>(type: Type, event: Events[Type]): boolean {
    const list = this.#list(type);
    for (const registration of list) {
      if (!registration.isActive) continue;
      if (registration.once) registration.remove();
      try {
        const result = registration.listener(event as never);
        if (result instanceof Promise) result.catch((error) => this.#report(error, type));
      } catch (error) {
        this.#report(error, type);
      }
    }
    return list.some(({ isPassive }) => !isPassive);
  }

  removeAll(): void {
    for (const list of this.#lists.values()) for (const { remove } of list) remove();
  }

  #list(type: keyof Events): readonly Registration[] {
    return this.#lists.get(type) ?? [];
  }

  #set(type: keyof Events, list: readonly Registration[]): void {
    this.#lists.set(type, list);
    this.#onListenersChange();
  }
}
