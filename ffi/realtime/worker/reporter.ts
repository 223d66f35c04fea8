import type { Direction } from "../../../src/port/driver.ts";
import type { PortReporter } from "../shared/backend.ts";
import type { Notice } from "../shared/layout.ts";

/** Posts a notice to the script's thread. */
export type Post = (notice: Notice) => void;

export function portReporter(post: Post, direction: Direction, port: number): PortReporter {
  return {
    report: (text) => post({ kind: "trouble", direction, port, text, isLost: false }),
    lost: (text) => post({ kind: "trouble", direction, port, text, isLost: true }),
  };
}
