/** One line of the benchmark's table. */
export interface Result {
  /** What was measured. */
  readonly work: string;
  /** The figure of Tactus, with its unit. */
  readonly tactus: string;
  /** The peer and its figure, with its unit; empty where there is none. */
  readonly beside: string;
  /** The ratio or other outcome that the target speaks of. */
  readonly outcome: string;
  /** The target in words; empty for a line that only informs. */
  readonly target: string;
  readonly met: boolean;
}
