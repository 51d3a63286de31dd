/** Values by their names, in an object or a `Map`. */
export type ByName<Value> = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;

/** Names as arguments, or in an array. */
export type NameList = readonly (string | readonly string[])[];

export function entriesOf<Value>(byName: ByName<Value>): [string, Value][] {
  return byName instanceof Map
    ? [...(byName as ReadonlyMap<string, Value>)]
    : Object.entries(byName as Record<string, Value>);
}
