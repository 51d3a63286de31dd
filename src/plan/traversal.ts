import type {
  AggregateCall,
  ColumnId,
  SortKey,
  TypedExpression,
  TypedFrame,
  TypedFrameBound,
} from "./typed-expression.ts";

/** An expression's direct children. A subquery's are the values that it takes from the outer query. */
export function childrenOf(expression: TypedExpression): readonly TypedExpression[] {
  switch (expression.kind) {
    case "column":
    case "constant":
    case "variable":
    case "rowProperty":
      return [];
    case "native":
    case "closure":
      return expression.args;
    case "lambda":
      return [expression.body];
    case "grouping":
      return expression.keys;
    case "aggregate": {
      const { args, filter, orderBy = [] } = expression;
      return [...args, ...(filter ? [filter] : []), ...keyExpressions(orderBy)];
    }
    case "window":
      return [
        ...childrenOf(expression.function),
        ...expression.partitionBy,
        ...keyExpressions(expression.orderBy),
        ...distancesOf(expression.frame),
      ];
    case "subquery": {
      const { value, correlations } = expression;
      return [...(value ? [value] : []), ...correlations.map((correlation) => correlation.value)];
    }
  }
}

export function keyExpressions(keys: readonly SortKey[]): TypedExpression[] {
  return keys.map((key) => key.expression);
}

type Rewrite = (expression: TypedExpression) => TypedExpression;

function mapKeys(keys: readonly SortKey[], rewrite: Rewrite): SortKey[] {
  return keys.map((key) => ({ ...key, expression: rewrite(key.expression) }));
}

/** Returns the same object when no child changed. */
export function mapChildren(expression: TypedExpression, rewrite: Rewrite): TypedExpression {
  let changed = false;
  const rebuilt = withChildren(expression, (child) => {
    const result = rewrite(child);
    changed ||= result !== child;
    return result;
  });
  return changed ? { ...rebuilt, origin: undefined } : expression;
}

function withChildren(expression: TypedExpression, rewrite: Rewrite): TypedExpression {
  switch (expression.kind) {
    case "column":
    case "constant":
    case "variable":
    case "rowProperty":
      return expression;
    case "native":
    case "closure":
      return { ...expression, args: expression.args.map(rewrite) };
    case "lambda":
      return { ...expression, body: rewrite(expression.body) };
    case "grouping":
      return { ...expression, keys: expression.keys.map(rewrite) };
    case "aggregate":
      return aggregateWithChildren(expression, rewrite);
    case "window":
      return {
        ...expression,
        function: aggregateWithChildren(expression.function, rewrite),
        partitionBy: expression.partitionBy.map(rewrite),
        orderBy: mapKeys(expression.orderBy, rewrite),
        frame: expression.frame && mapDistances(expression.frame, rewrite),
      };
    case "subquery":
      return {
        ...expression,
        value: expression.value && rewrite(expression.value),
        correlations: expression.correlations.map(({ id, value }) => ({ id, value: rewrite(value) })),
      };
  }
}

function distancesOf(frame: TypedFrame | undefined): TypedExpression[] {
  const bounds = frame ? [frame.lower, frame.upper] : [];
  return bounds.flatMap((bound) => ("offset" in bound && bound.distance ? [bound.distance] : []));
}

function mapDistances(frame: TypedFrame, rewrite: Rewrite): TypedFrame {
  const mapBound = (bound: TypedFrameBound): TypedFrameBound =>
    "offset" in bound && bound.distance ? { ...bound, distance: rewrite(bound.distance) } : bound;
  return { ...frame, lower: mapBound(frame.lower), upper: mapBound(frame.upper) };
}

function aggregateWithChildren(call: AggregateCall, rewrite: Rewrite): AggregateCall {
  return {
    ...call,
    args: call.args.map(rewrite),
    filter: call.filter && rewrite(call.filter),
    orderBy: call.orderBy && mapKeys(call.orderBy, rewrite),
  };
}

/**
 * Replaces nodes from the top down, and does not look inside a replacement. Functions share their arguments
 * between branches, so each node is visited once and stays shared.
 */
export function replaceNodes(
  root: TypedExpression,
  replace: (node: TypedExpression) => TypedExpression | undefined,
): TypedExpression {
  const results = new Map<TypedExpression, TypedExpression>();
  const visit: Rewrite = (top) => {
    // First arguments are followed in a loop, since `a + b + c ...` can be deeper than the stack.
    const opened: TypedExpression[] = [];
    let node: TypedExpression | undefined = top;
    while (node && !results.has(node)) {
      const replacement = replace(node);
      if (replacement) results.set(node, replacement);
      else opened.push(node);
      node = !replacement && node.kind === "native" ? node.args[0] : undefined;
    }
    for (const each of opened.reverse()) results.set(each, mapChildren(each, visit));
    return results.get(top)!;
  };
  return visit(root);
}

/** Rewrites every node from the leaves up. What was shared stays shared. */
export function mapNodes(root: TypedExpression, rewrite: Rewrite): TypedExpression {
  const results = new Map<TypedExpression, TypedExpression>();
  const visit: Rewrite = (node) => {
    if (!results.has(node)) results.set(node, rewrite(mapChildren(node, visit)));
    return results.get(node)!;
  };
  return visit(root);
}

/** Every distinct node under the roots, the roots included. */
export function nodesOf(roots: Iterable<TypedExpression>): Set<TypedExpression> {
  const nodes = new Set(roots);
  for (const node of nodes) {
    for (const child of childrenOf(node)) nodes.add(child);
  }
  return nodes;
}

export function containsNode(root: TypedExpression, test: (node: TypedExpression) => boolean): boolean {
  if (childrenOf(root).length === 0) return test(root);
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (test(node)) return true;
    for (const child of childrenOf(node)) nodes.add(child);
  }
  return false;
}

export function hasSubquery(root: TypedExpression): boolean {
  return containsNode(root, ({ kind }) => kind === "subquery");
}

export function columnsOf(roots: Iterable<TypedExpression>): Set<ColumnId> {
  const ids = new Set<ColumnId>();
  for (const node of nodesOf(roots)) {
    if (node.kind === "column") ids.add(node.id);
  }
  return ids;
}

/** Whether evaluating the expression twice may give two values. It does not look into the nodes of `ignored`. */
export function isVolatile(root: TypedExpression, ignored?: ReadonlySet<TypedExpression>): boolean {
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (ignored?.has(node)) continue;
    if ((node.kind === "native" || node.kind === "closure") && node.isVolatile) return true;
    for (const child of childrenOf(node)) nodes.add(child);
  }
  return false;
}

/** Whether the expression has one value for every row, known without reading any data. */
export function isFoldable(root: TypedExpression): boolean {
  if (root.kind === "constant") return true;
  const bound = new Set<ColumnId>();
  return !containsNode(root, (node) => {
    if (node.kind === "lambda") node.parameters.forEach((id) => bound.add(id));
    if (node.kind === "variable") return !bound.has(node.id);
    if (node.kind === "native" || node.kind === "closure") return node.isVolatile === true;
    return node.kind !== "constant" && node.kind !== "lambda";
  });
}
