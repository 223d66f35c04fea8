/** A test holds this equal to deno.json, which cannot be imported: `deno pack` leaves it out. */
export const VERSION = "0.1.0";
