import { dirname, extname, join } from "node:path";
import { demand, reasonOf } from "./permissions.ts";
import { quote } from "./terminal.ts";

/** A file that is written whole or not at all. */
export class Destination {
  readonly #given: string;
  readonly #mayReplace: boolean;
  /** The target if the path is a symbolic link, so that saving does not replace the link. */
  #path: string;

  /** Finds out now what would keep the file from being saved. It leaves nothing on the disk. */
  constructor(path: string, mayReplace: boolean) {
    this.#path = this.#given = path;
    this.#mayReplace = mayReplace;
    const folder = dirname(path);
    demand(`write ${quote(path)}`, { name: "read", path: folder }, { name: "write", path: folder });
    try {
      if (claim(path)) Deno.removeSync(path);
      else this.#checkExisting();
    } catch (cause) {
      throw new Error(`Cannot write ${quote(path)}: ${reasonOf(cause)}`, { cause });
    }
  }

  /** Saves the bytes. If that fails, those of a take go to another file, which the error names. */
  save(bytes: Uint8Array, { isTake = false } = {}): void {
    const draft = this.#draftPath();
    let isClaimed = false;
    try {
      writeWhole(draft, bytes);
      if (!this.#mayReplace) {
        isClaimed = claim(this.#path);
        if (!isClaimed) throw new Error("another file has taken its name");
      }
      Deno.renameSync(draft, this.#path);
    } catch (cause) {
      removeIfThere(draft);
      if (isClaimed) removeIfThere(this.#path);
      const fault = `Cannot write ${quote(this.#given)}: ${reasonOf(cause)}`;
      const remedy = isTake ? `; ${rescue(bytes, extname(this.#given))}` : "";
      throw new Error(fault + remedy, { cause });
    }
  }

  #checkExisting(): void {
    if (!Deno.statSync(this.#path).isFile) throw new Error("it is not a regular file");
    if (!this.#mayReplace) throw new Error("it exists (--force replaces it)");
    this.#path = Deno.realPathSync(this.#path);
    Deno.openSync(this.#path, { write: true }).close();
    const draft = this.#draftPath();
    if (claim(draft)) Deno.removeSync(draft);
  }

  /** The draft lies beside the file, as a rename is atomic only within one file system. */
  #draftPath(): string {
    return join(dirname(this.#path), `.tactus-${crypto.randomUUID().slice(0, 8)}.tmp`);
  }
}

/** Makes an empty file, unless there is something of that name. */
function claim(path: string): boolean {
  try {
    Deno.openSync(path, { write: true, createNew: true }).close();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) return false;
    throw error;
  }
}

function writeWhole(path: string, bytes: Uint8Array): void {
  using file = Deno.openSync(path, { write: true, create: true });
  for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
  file.syncSync();
}

function removeIfThere(path: string): void {
  try {
    Deno.removeSync(path);
  } catch {
    // It was never made, or its folder is gone.
  }
}

/** Saves a take in the temporary folder, as it cannot be played again. Says where it went. */
function rescue(bytes: Uint8Array, suffix: string): string {
  let path: string | undefined;
  try {
    path = Deno.makeTempFileSync({ prefix: "tactus-take-", suffix });
    writeWhole(path, bytes);
    return `the take is in ${quote(path)}`;
  } catch (error) {
    if (path !== undefined) removeIfThere(path);
    return `the take is lost, as a temporary file failed too: ${reasonOf(error)}`;
  }
}
