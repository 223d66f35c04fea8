export type { Route, RouteOptions } from "./options.ts";
