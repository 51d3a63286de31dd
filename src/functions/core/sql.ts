import { internalError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";

/** A piece of DuckDB SQL. Only the functions here make one, so a user's text cannot become SQL. */
export interface Sql {
  readonly kind: "sql";
  readonly parts: readonly (string | TypedExpression)[];
}

export type SqlPiece = Sql | TypedExpression | number | bigint;

export function sql(texts: TemplateStringsArray, ...pieces: readonly SqlPiece[]): Sql {
  const parts: (string | TypedExpression)[] = [];
  texts.forEach((text, at) => {
    append(parts, text);
    if (at < pieces.length) appendPiece(parts, pieces[at]!);
  });
  return { kind: "sql", parts };
}

export function joined(pieces: Iterable<SqlPiece>, separator: Sql = sql`, `): Sql {
  const parts: (string | TypedExpression)[] = [];
  let isFirst = true;
  for (const piece of pieces) {
    if (!isFirst) appendPiece(parts, separator);
    appendPiece(parts, piece);
    isFirst = false;
  }
  return { kind: "sql", parts };
}

/** A string literal. */
export function text(value: string): Sql {
  // The query travels as a C string, which a NUL would end.
  const quoted = value.split("\0").map((part) => `'${part.replaceAll("'", "''")}'`);
  return verbatim(quoted.length === 1 ? quoted[0]! : `(${quoted.join(" || chr(0) || ")})`);
}

export function identifier(name: string): Sql {
  return verbatim(`"${name.replaceAll('"', '""').replaceAll("\0", "\\0")}"`);
}

/** A keyword or function name chosen by Kindling's own code. */
export function keyword(name: string): Sql {
  if (!/^[A-Za-z_][\w ]*$/.test(name)) throw internalError(`${JSON.stringify(name)} is not an SQL keyword.`);
  return verbatim(name);
}

/** Puts SQL in the holes of a template that was itself made from fragments. */
export function fill(template: readonly (string | number)[], hole: (at: number) => Sql): Sql {
  const parts: (string | TypedExpression)[] = [];
  for (const part of template) {
    if (typeof part === "string") append(parts, part);
    else appendPiece(parts, hole(part));
  }
  return { kind: "sql", parts };
}

/** The text of a fragment whose expressions have all been lowered. */
export function render({ parts }: Sql): string {
  const [only = ""] = parts;
  if (parts.length > 1 || typeof only !== "string") throw internalError("SQL still holds an expression.");
  return only;
}

function verbatim(content: string): Sql {
  return { kind: "sql", parts: [content] };
}

function appendPiece(parts: (string | TypedExpression)[], piece: SqlPiece): void {
  if (typeof piece !== "object") {
    // Without parentheses, a minus before a negative number would start a comment.
    append(parts, piece < 0 ? `(${piece})` : String(piece));
  } else if (piece.kind === "sql") {
    for (const part of piece.parts) append(parts, part);
  } else {
    parts.push(piece);
  }
}

function append(parts: (string | TypedExpression)[], part: string | TypedExpression): void {
  const last = parts.at(-1);
  if (typeof part === "string" && typeof last === "string") parts[parts.length - 1] = last + part;
  else if (part !== "") parts.push(part);
}
