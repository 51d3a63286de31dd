const UNIMPLEMENTED = new Set(["java_method", "reflect", "try_reflect"]);

/** Whether Spark has a function of this name that Kindling lacks. */
export function isUnimplemented(name: string): boolean {
  return UNIMPLEMENTED.has(name);
}
