import { Worker } from "node:worker_threads";

/**
 * Runs the `main` of the module at `url` on a new thread. A web worker would keep the process alive
 * for ever, and a Node worker cannot be started from a registry's URL, but it can import one.
 */
export function spawn(url: string, workerData: object): Worker {
  const code = `import(${JSON.stringify(url)}).then((module) => module.main())`;
  // A small young generation makes collections short, and they stop the thread.
  const resourceLimits = { maxYoungGenerationSizeMb: 3 };
  // Without `env`, Deno copies the environment, and asks for permission to.
  return new Worker(code, { eval: true, env: {}, workerData, resourceLimits });
}

/** Resolves on a worker's first message, and rejects if it fails or ends before that. */
export function firstMessage(worker: Worker): Promise<void> {
  return new Promise((resolve, reject) => {
    worker.once("message", () => resolve());
    worker.on("error", reject);
    worker.once("exit", () => reject(new Error("it ended at once")));
  });
}
