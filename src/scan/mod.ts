export {
  controllerMessages,
  nrpnMessages,
  type ParameterMessageOptions,
  rpnMessages,
  toControlChanges,
  type ValueMessageOptions,
} from "./build.ts";
export * from "./controller_scanner.ts";
export * from "./parameter_scanner.ts";
export * from "./relative.ts";
export type * from "./types.ts";
