import type { Expression, WindowSpec } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import type { Value } from "../plan/value.ts";
import type { Token } from "./lexer.ts";
import { Tokens } from "./tokens.ts";

export interface ParseOptions {
  /** The values of `:name` markers. */
  readonly named?: ReadonlyMap<string, Expression>;
  /** The values of `?` markers. */
  readonly positional?: readonly Expression[];
  /** The zone of timestamp literals. Without it, they are read when the expression is analysed. */
  readonly timeZone?: string;
  /** Computes the argument of `IDENTIFIER(...)` where it is more than a literal. */
  readonly evaluate?: (expression: Expression) => Value;
}

/** The two rules that contain each other, through which the files of the grammar reach them without a cycle. */
export interface Grammar {
  expression(parser: Parser): Expression;
  query(parser: Parser): Relation;
}

/** `OVER name`, which is written before the WINDOW clause that fills it in. */
export interface WindowReference {
  readonly name: string;
  readonly token: Token;
  readonly window: { spec: WindowSpec };
}

/** The state of one parse. */
export class Parser extends Tokens {
  readonly undefinedWindows: WindowReference[] = [];
  /** How many OVER clauses have been read. */
  windowCount = 0;
  readonly markers = { named: 0, positional: 0 };

  constructor(
    text: string,
    readonly options: ParseOptions,
    private readonly grammar: Grammar,
  ) {
    super(text);
  }

  expression(): Expression {
    return this.nested(() => this.grammar.expression(this));
  }

  query(): Relation {
    return this.nested(() => this.grammar.query(this));
  }
}
