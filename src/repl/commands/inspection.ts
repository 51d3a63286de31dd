import { Dataset } from "../../api/dataset.ts";
import { itemTypeText } from "../../values/typescript-types.ts";
import { peekAt } from "../completion/peek.ts";
import { textOf, typeOf } from "../echo.ts";
import { guardingWrites } from "../live-code.ts";
import { classNamedBy } from "../reference/reference.ts";
import type { Shell } from "../shell.ts";
import { UsageError } from "../shell.ts";
import { endsOperand, scan } from "../text/scanner.ts";

const DEFAULT_HISTORY_LENGTH = 20;
const PLAIN_TYPE = /^(void|number|string|boolean|Row|DataFrame)(\[\])?( \| (null|undefined))?$/;

/** There is no type checker here, so what the API's signatures do not tell is found by running the code. */
export async function showType(expression: string, shell: Shell): Promise<void> {
  const { scope } = shell.workspace;
  const { isExact, value, type, frame } = peekAt(expression, scope);
  if (isExact) return shell.print([describe(value)]);
  const declared =
    frame?.encoding.kind === "row"
      ? type?.replace(/\bItem\b/, "Row").replace("Dataset<Row>", "DataFrame")
      : type;
  if (declared !== undefined && (PLAIN_TYPE.test(declared) || classNamedBy(declared) === declared))
    return shell.print([declared]);
  if (!mayRun(expression, shell)) return;
  const refuse = (target: string): never => {
    throw new UsageError(`:type does not write, and this would write to ${target}.`);
  };
  const assignments = scope.begin();
  try {
    shell.print([describe((await guardingWrites(refuse, () => shell.probe(expression))).value)]);
  } finally {
    assignments.rollBack();
  }
}

/** Code without a call has no effect that is not undone. */
function mayRun(expression: string, shell: Shell): boolean {
  const { tokens } = scan(expression);
  const calls = tokens.some(
    ({ kind, text }, at) =>
      /^(new|await|delete)$/.test(text) ||
      ((text === "(" || kind === "template") && endsOperand(tokens[at - 1])),
  );
  if (!calls) return true;
  if (shell.host.canAsk) return shell.host.confirm("Only running it can tell its type. Run it?");
  shell.say("Running it, since only that can tell its type.");
  return true;
}

export function showVariables(shell: Shell): void {
  const { scope, staleness } = shell.workspace;
  if (scope.bindings.size === 0) return shell.say("Nothing is declared yet.");
  const lines = Array.from(scope.bindings, ([name, { value, origin }]) => {
    const note = staleness.isStale(origin) ? " (stale)" : "";
    const line = `${name}: ${typeOf(value)} = ${textOf(value, Infinity).replace(/\s*\n\s*/g, " ")}`;
    const room = shell.host.columns() - note.length;
    return (line.length > room ? `${line.slice(0, room - 3)}...` : line) + note;
  });
  shell.print(lines);
}

export function showHistory(argument: string, shell: Shell): void {
  if (!/^\d*$/.test(argument)) throw new UsageError("Write it as :history [N]");
  const entries = shell.host.history();
  const width = String(entries.length).length + 2;
  const lines = entries.map(
    (entry, at) => String(at + 1).padEnd(width) + entry.replaceAll("\n", `\n${" ".repeat(width)}`),
  );
  shell.print(lines.slice(-(Number(argument) || DEFAULT_HISTORY_LENGTH)));
}

function describe(value: unknown): string {
  if (!(value instanceof Dataset)) return typeOf(value);
  const columns = value.dtypes.map(([name, type]) => `${name}: ${type}`).join(", ");
  const item = itemTypeText(value.sparkSession.backend.schemaOf(value.relation), value.encoding);
  return `${typeOf(value)} [${columns}]\ntype Item = ${item};`;
}
