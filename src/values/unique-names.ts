import { KindlingError } from "../plan/errors.ts";
import { quoteName } from "../plan/names.ts";

export function checkUniqueNames(columns: readonly { readonly name: string }[]): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(name.toLowerCase())) {
      const message = `There are two columns called ${quoteName(name)}. Rename one.`;
      throw new KindlingError("COLUMN_ALREADY_EXISTS", message);
    }
    seen.add(name.toLowerCase());
  }
}
