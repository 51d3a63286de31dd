/** Spark's label for any parameter of a lambda. */
export const VARIABLE_LABEL = "namedlambdavariable()";

export function lambdaLabel(body: string, arity: number): string {
  return `lambdafunction(${[body, ...Array<string>(arity).fill(VARIABLE_LABEL)].join(", ")})`;
}
