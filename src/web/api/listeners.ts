export type AddArguments = Parameters<EventTarget["addEventListener"]>;
export type RemoveArguments = Parameters<EventTarget["removeEventListener"]>;
type Listener = NonNullable<AddArguments[1]>;
type Handler = (event: never) => unknown;

/** What the listeners of a port or an access need of their system. */
export interface ListenerHost {
  report(error: unknown): void;
  /** Keeps the script alive for ports that come and go, until the result is called. */
  keepAlive(): () => void;
}

interface Registration {
  readonly type: string;
  readonly listener: Listener;
  readonly capture: boolean;
  readonly remove: () => void;
}

function captureOf(options: RemoveArguments[2]): boolean {
  return Boolean(typeof options === "object" ? options?.capture : options);
}

/**
 * The listeners and `on…` attributes of one `EventTarget`. What a listener throws is reported, as
 * in a browser; left to Deno or Node, it would end the process.
 */
export class Listeners {
  readonly #target: EventTarget;
  readonly #host: ListenerHost;
  readonly #registrations = new Set<Registration>();
  readonly #handlers = new Map<string, Handler>();

  constructor(target: EventTarget, host: ListenerHost) {
    this.#target = target;
    this.#host = host;
  }

  add(...[type, listener, options]: AddArguments): void {
    const capture = captureOf(options);
    const { once = false, signal = undefined } = typeof options === "object" ? options ?? {} : {};
    if (!listener || signal?.aborted || this.#find(type, listener, capture)) return;
    const call = (event: Event): void => {
      if (once) remove();
      this.#call(listener, event);
    };
    const letExit = type === "statechange" ? this.#host.keepAlive() : undefined;
    const remove = (): void => {
      this.#registrations.delete(registration);
      EventTarget.prototype.removeEventListener.call(this.#target, type, call, { capture });
      signal?.removeEventListener("abort", remove);
      letExit?.();
    };
    const registration = { type, listener, capture, remove };
    this.#registrations.add(registration);
    EventTarget.prototype.addEventListener.call(this.#target, type, call, { capture });
    signal?.addEventListener("abort", remove);
  }

  remove(...[type, listener, options]: RemoveArguments): void {
    this.#find(type, listener, captureOf(options))?.remove();
  }

  /** The value of the attribute `on<type>`. */
  getHandler<Own extends Handler>(type: string): Own | null {
    return this.#handlers.get(type) as Own | undefined ?? null;
  }

  /** A handler that replaces another keeps its place among the listeners. */
  setHandler(type: string, handler: unknown): void {
    if (typeof handler === "function") {
      this.#handlers.set(type, handler as Handler);
      this.add(type, this.#callHandler);
    } else {
      this.#handlers.delete(type);
      this.remove(type, this.#callHandler);
    }
  }

  readonly #callHandler = (event: Event): unknown =>
    this.#handlers.get(event.type)?.call(this.#target, event as never);

  #find(type: string, listener: Listener | null, capture: boolean): Registration | undefined {
    return [...this.#registrations].find((each) =>
      each.type === type && each.listener === listener && each.capture === capture
    );
  }

  #call(listener: Listener, event: Event): void {
    try {
      const result: unknown = typeof listener === "function"
        ? listener.call(this.#target, event)
        : listener.handleEvent(event);
      if (result instanceof Promise) result.catch(this.#host.report);
    } catch (error) {
      this.#host.report(error);
    }
  }
}
