// Spark reserves no word, so `limit` may be a clause, a column or an alias. What follows the word decides.
import type { Tokens } from "./tokens.ts";

const SET_OPERATORS = ["UNION", "INTERSECT", "EXCEPT", "MINUS"];
const JOIN_WORDS = ["JOIN", "INNER", "CROSS", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI", "NATURAL"];
export const NEVER_TABLE_ALIASES = new Set([...SET_OPERATORS, ...JOIN_WORDS, "LATERAL", "ON", "USING"]);
const CLOSERS = new Set([",", ")", "]", ";", "|>"]);
const ONLY_INFIX = new Set([
  "=",
  "==",
  "<",
  ">",
  "<=",
  ">=",
  "<>",
  "!=",
  "<=>",
  "/",
  "%",
  ".",
  "[",
  "::",
  "||",
]);

const PIPE_OPERATORS = new Set([
  ...["SELECT", "EXTEND", "SET", "DROP", "AS", "WHERE", "AGGREGATE", "PIVOT", "UNPIVOT", "TABLESAMPLE"],
  ...["ORDER", "SORT", "CLUSTER", "DISTRIBUTE", "LIMIT", "OFFSET", ...SET_OPERATORS, ...JOIN_WORDS],
]);
const ALSO_FUNCTIONS = new Set(["AGGREGATE", "LEFT", "RIGHT"]);

/** `|>`, or a `|` that no bitwise OR can be. */
export function startsPipe(tokens: Tokens): boolean {
  if (!tokens.at("|")) return tokens.at("|>");
  const isCall = ALSO_FUNCTIONS.has(tokens.key(1)) && tokens.key(2) === "(";
  return PIPE_OPERATORS.has(tokens.key(1)) && !isCall && startsOperand(tokens, 2) && tokens.key(2) !== "AS";
}

export function isName(tokens: Tokens, ahead = 0): boolean {
  const { kind } = tokens.peek(ahead);
  return kind === "word" || kind === "quotedName";
}

export function isCloser(tokens: Tokens, ahead = 0): boolean {
  const { kind, key } = tokens.peek(ahead);
  return kind === "end" || CLOSERS.has(key);
}

/** Whether an operand can start here, so that the word before is a keyword and not a name. */
export function startsOperand(tokens: Tokens, ahead: number): boolean {
  if (isCloser(tokens, ahead) || ONLY_INFIX.has(tokens.key(ahead))) return false;
  if (tokens.key(ahead) !== "FROM") return true;
  return !isName(tokens, ahead + 1) || startsClause(tokens, ahead + 1);
}

/** Whether a clause of a query starts here. */
export function startsClause(tokens: Tokens, ahead = 0): boolean {
  const following = tokens.key(ahead + 1);
  switch (tokens.key(ahead)) {
    case "GROUP":
    case "ORDER":
    case "SORT":
    case "CLUSTER":
    case "DISTRIBUTE":
      return following === "BY";
    case "WINDOW":
      return isName(tokens, ahead + 1) && tokens.key(ahead + 2) === "AS";
    case "INSERT":
      return following === "INTO" || following === "OVERWRITE";
    case "LATERAL":
      return following === "VIEW";
    case "PIVOT":
    case "TABLESAMPLE":
      return following === "(";
    case "UNPIVOT":
      return following === "(" || following === "INCLUDE" || following === "EXCLUDE";
    case "FROM":
    case "SELECT":
    case "WHERE":
    case "HAVING":
    case "QUALIFY":
    case "LIMIT":
    case "OFFSET":
    case "UNION":
    case "INTERSECT":
    case "EXCEPT":
    case "MINUS":
      return !isCloser(tokens, ahead + 1) && !ONLY_INFIX.has(following) && !startsFrom(tokens, ahead + 1);
    default:
      return false;
  }
}

function startsFrom(tokens: Tokens, ahead: number): boolean {
  const isSource = isName(tokens, ahead + 1) || tokens.key(ahead + 1) === "(";
  return tokens.key(ahead) === "FROM" && isSource && !SET_OPERATORS.includes(tokens.key(ahead - 1));
}

export function startsColumnAlias(tokens: Tokens): boolean {
  return isName(tokens) && !startsClause(tokens);
}

export function startsTableAlias(tokens: Tokens): boolean {
  const isJoin = tokens.at("ASOF", "JOIN");
  return startsColumnAlias(tokens) && !NEVER_TABLE_ALIASES.has(tokens.key()) && !isJoin;
}

/** Tells `((SELECT 1) UNION (SELECT 2))` from `((SELECT 1) + 2)`. */
export function startsQuery(tokens: Tokens, ahead = 0): boolean {
  let at = ahead;
  for (; tokens.key(at) === "("; at++) {
    const after = tokens.afterParentheses(at);
    const endsQuery = tokens.peek(after).kind === "end" || [")", "|>", ";"].includes(tokens.key(after));
    if (!endsQuery && !startsClause(tokens, after)) return false;
  }
  switch (tokens.key(at)) {
    case "SELECT":
      return !isCloser(tokens, at + 1);
    case "WITH":
    case "FROM":
    case "TABLE":
    case "VALUES":
      return startsOperand(tokens, at + 1) && !["IS", "IN", "AS", "AND", "OR"].includes(tokens.key(at + 1));
    default:
      return false;
  }
}
