import type { Backend } from "../backend.ts";
import type { CustomSource } from "./custom-source.ts";
import { adaptSource } from "./custom-source.ts";

/** `spark.dataSource`: adds formats of your own. */
export class DataSourceRegistration {
  readonly #backend: Backend;

  /** @internal */
  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Makes `format(source.name)` work in this session. It replaces an earlier source of yours with that name. */
  register(source: CustomSource): void {
    this.#backend.registerSource(adaptSource(source));
  }
}
