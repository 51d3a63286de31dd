import { userInfo } from "node:os";
import { types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import { derived } from "../core/definition.ts";
import { literal, nativeAs } from "../core/expressions.ts";
import { any, named, string } from "../core/parameters.ts";
import { INDEX, PARTITION, POSITION } from "../core/row-properties.ts";
import { sql } from "../core/sql.ts";

const CATALOG = "spark_catalog";
/** Spark gives its release and the commit that it was built from. */
const VERSION = `4.3.0 ${"0".repeat(40)}`;
const ROWS_A_PARTITION = 2n ** 33n;

function userName(): string {
  try {
    return process.env.SPARK_USER ?? userInfo().username;
  } catch {
    // A container may run under an id that has no account.
    return process.env.USER ?? "unknown";
  }
}

const currentUser = derived([], () => literal.string(userName()), {
  help: "The name of the user who runs the session.",
  example: ["length(current_user()) > 0", "true"],
});

const currentSchema = derived([], (_, { currentDatabase }) => literal.string(currentDatabase), {
  help: "The database in which tables are looked up.",
  example: ["current_schema()", "default"],
  label: () => "current_schema()",
});

export const environmentFunctions = {
  typeof: derived([named("value", any)], ([value]) => literal.string(simpleString(value.type)), {
    help: "The value's type, as DDL writes it.",
    example: ["typeof(1.5)", "decimal(2,1)"],
  }),
  collation: derived([named("str", string)], () => literal.string("SYSTEM.BUILTIN.UTF8_BINARY"), {
    help: "The collation of a string. Kindling has only the one that compares bytes.",
    example: ["collation('ash')", "SYSTEM.BUILTIN.UTF8_BINARY"],
  }),
  version: derived([], () => literal.string(VERSION), {
    help: "The release of Spark whose answers Kindling gives, then zeros in place of a commit.",
    example: ["split_part(version(), ' ', 1)", "4.3.0"],
  }),
  current_user: currentUser,
  session_user: currentUser,
  user: currentUser,
  current_schema: currentSchema,
  current_database: currentSchema,
  current_catalog: derived([], () => literal.string(CATALOG), {
    help: "The catalog in which databases are looked up.",
    example: ["current_catalog()", CATALOG],
  }),
  current_path: derived(
    [],
    (_, { currentDatabase }) => literal.string(`system.builtin,system.session,${CATALOG}.${currentDatabase}`),
    {
      help: "The schemas in which functions are looked up, in order.",
      example: ["split_part(current_path(), ',', -1)", "spark_catalog.default"],
    },
  ),
  spark_partition_id: derived([], () => nativeAs(types.int, sql`${PARTITION}`), {
    help: "The number of the row's partition.",
    example: ["spark_partition_id()", "0"],
    label: () => "SPARK_PARTITION_ID()",
  }),
  distributed_sequence_id: derived([], () => POSITION, {
    help: "The row's position among all rows, from 0.",
    example: ["distributed_sequence_id() FROM range(5, 7)", "0; 1"],
    isSyntax: true,
  }),
  monotonically_increasing_id: derived(
    [],
    () => nativeAs(types.long, sql`${PARTITION} * ${ROWS_A_PARTITION} + ${INDEX}`),
    {
      help: "A number that is unique and grows from row to row, with a gap after each partition.",
      example: ["monotonically_increasing_id()", "0"],
    },
  ),
};
