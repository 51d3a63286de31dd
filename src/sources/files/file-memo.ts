import type { DataFile } from "./listing.ts";

/** Remembers what was learnt of each file, for as long as the file does not change. */
export class FileMemo<Fact> {
  readonly #known = new Map<string, { readonly file: DataFile; readonly fact: Fact }>();

  has({ path, size, modifiedMs }: DataFile): boolean {
    const known = this.#known.get(path)?.file;
    return known?.size === size && known.modifiedMs === modifiedMs;
  }

  set(file: DataFile, fact: Fact): void {
    this.#known.set(file.path, { file, fact });
  }

  get(file: DataFile, learn: (file: DataFile) => Fact): Fact {
    if (!this.has(file)) this.set(file, learn(file));
    return this.#known.get(file.path)!.fact;
  }
}
