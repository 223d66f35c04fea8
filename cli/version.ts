/** The version in deno.json, which not every form of the package carries. */
export const VERSION = "0.1.0";
