import { cast } from "../../functions/casts/cast.ts";
import { isNumeric, types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { UnresolvedFunction } from "../../plan/expression.ts";
import type { Range, TableFunction } from "../../plan/relation.ts";
import { newAttribute } from "../../plan/typed-relation.ts";
import { SQL_KEYWORDS } from "../../sql/index.ts";
import type { Analysis } from "../analysis.ts";
import { emptyScope, resolveIn } from "../analysis.ts";
import { tryGenerator } from "../expressions/calls.ts";
import { isKnownFunction } from "../expressions/function-lookup.ts";
import type { Resolved } from "../resolved.ts";
import { fresh } from "../resolved.ts";
import { oneRow, resolveRange } from "./leaves.ts";
import { generatedItems, select } from "./select-list.ts";

const WORKER_LOGGING = "spark.sql.pyspark.worker.logging.enabled";

export function resolveTableFunction({ call }: TableFunction, analysis: Analysis): Resolved {
  switch (call.name) {
    case "range":
      return resolveRange(rangeOf(call, analysis));
    case "sql_keywords":
      return keywordTable(call);
    case "collations":
      throw notImplemented("The table function collations");
    case "python_worker_logs":
      if (analysis.functions.get(WORKER_LOGGING) === "true")
        throw notImplemented("The table function python_worker_logs");
      throw new KindlingError(
        "FEATURE_NOT_ENABLED",
        `python_worker_logs needs a cluster with ${WORKER_LOGGING} set to true.`,
      );
    default:
      return generatedTable(call, analysis);
  }
}

function keywordTable({ name, args }: UnresolvedFunction): Resolved {
  if (args.length > 0)
    throw new KindlingError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", `${name} takes no arguments.`);
  const columns = [
    newAttribute("keyword", types.string, false),
    newAttribute("reserved", types.boolean, false),
  ];
  const rows = SQL_KEYWORDS.trim()
    .split(/\s+/)
    .map((keyword) => [keyword, false]);
  return fresh({ kind: "local", columns, rows }, columns);
}

function generatedTable(call: UnresolvedFunction, analysis: Analysis): Resolved {
  const generated = isKnownFunction(call.name, analysis.environment)
    ? tryGenerator(call, emptyScope(analysis))
    : undefined;
  if (!generated) {
    throw new KindlingError(
      "UNRESOLVABLE_TABLE_VALUED_FUNCTION",
      `${call.name} is not a table function. Use range, or a generator such as explode.`,
    );
  }
  return select(oneRow(), generatedItems(generated, []));
}

function rangeOf({ args }: UnresolvedFunction, analysis: Analysis): Range {
  if (args.length < 1 || args.length > 4) {
    throw new KindlingError(
      "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
      `range takes 1 to 4 arguments, but got ${args.length}.`,
    );
  }
  const { functions } = analysis;
  const [first = 0n, second, step = 1n, partitions] = args.map((arg) => {
    const given = resolveIn(emptyScope(analysis), arg);
    const isNumber = isNumeric(given.type) || given.type.kind === "string";
    const value = isNumber ? functions.constant(cast(given, types.long, functions)) : null;
    if (typeof value === "bigint") return value;
    throw new KindlingError(
      value === null ? "DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE" : "NON_FOLDABLE_ARGUMENT",
      `range takes constant whole numbers, not ${given.label}.`,
    );
  });
  const [start, end] = second === undefined ? [0n, first] : [first, second];
  return {
    kind: "range",
    start,
    end,
    step,
    partitions: partitions === undefined ? undefined : Number(partitions),
  };
}
