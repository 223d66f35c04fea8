/** A change of a registered (RPN) or non-registered (NRPN) parameter. */
export interface ParameterChange {
  /** Tells the change apart. */
  readonly type: "parameter";
  /** 1 to 16. */
  readonly channel: number;
  /** `true` for an RPN, `false` for an NRPN. */
  readonly registered: boolean;
  /** 0 to 16382, as `msb << 7 | lsb`. */
  readonly number: number;
  /** 0 to 16383 with 14 bits; with 7 bits the one data byte, 0 to 127. */
  readonly value: number;
  /** 14 if both halves of the value came, else 7. */
  readonly bits: 7 | 14;
  /** What to do with the parameter. An increment or decrement has 7 bits. */
  readonly action: "set" | "increment" | "decrement";
}

/** A change of one of the controllers that have an MSB and an LSB. */
export interface ControllerChange {
  /** Tells the change apart. */
  readonly type: "controller";
  /** 1 to 16. */
  readonly channel: number;
  /** The number of the MSB, 0 to 31. */
  readonly controller: number;
  /** 0 to 16383 with 14 bits; with 7 bits the MSB alone, 0 to 127. */
  readonly value: number;
  /** 7 if the MSB came alone, else 14. */
  readonly bits: 7 | 14;
}

/** Options for both scanners. */
export interface ScannerOptions {
  /** How many milliseconds to wait for the second half of a value. */
  readonly timeout: number;
  /** Gives the time where a call does not. The default is the system clock. */
  readonly clock?: { now(): number };
}

/** Options for a {@linkcode ControllerScanner}. */
export interface ControllerScannerOptions extends ScannerOptions {
  /** Whether the device sends the LSB before the MSB. The default is `false`. */
  readonly lsbFirst?: boolean;
}
