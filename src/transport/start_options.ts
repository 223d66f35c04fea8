/** When something begins. */
export interface StartOptions {
  /** The time on `clock.now()`. One in the past, or none, means now. */
  readonly at?: number;
}
