// Walks a function's syntax tree as JavaScript would run it, with terms in place of values.
import type * as Syntax from "acorn";
import type { UserFunction } from "../../plan/closure.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { isRow } from "../../values/row.ts";
import type { Scope } from "../captures.ts";
import { lookUp, scopesOf } from "../captures.ts";
import type { FunctionNode } from "../syntax/source.ts";
import { isFunctionNode, nodesUnder, sourceOf, staticKey } from "../syntax/source.ts";
import { choice } from "./choices.ts";
import { and, not, or } from "./logic.ts";
import type { Access } from "./members.ts";
import { method, opened, property } from "./members.ts";
import { binary, unary } from "./operators.ts";
import { concatenation, toText } from "./strings.ts";
import type { Term } from "./terms.ts";
import { booleanOf, isAbsent, isMissing, known, refuse, truthOf, valueOf } from "./terms.ts";

/** A name without a term is declared but has no value yet. */
type Locals = ReadonlyMap<string, Term | undefined>;

/** Globals that nobody changes, so that using one captures nothing. */
const CONSTANTS = new Map<string, unknown>(
  Object.entries({ undefined, NaN, Infinity, Math, String, Boolean }),
);
const MAX_CALL_DEPTH = 4;
const STATEMENTS = new Set(["ReturnStatement", "IfStatement", "BlockStatement", "VariableDeclaration"]);

/** What the function gives for these arguments. With `wantsTruth`, only its truth need be right. */
export function evaluateFunction(
  fn: UserFunction,
  args: readonly Term[],
  access: Access,
  { wantsTruth = false, depth = 0 } = {},
): Term {
  const node = sourceOf(fn)?.node ?? refuse("is native or bound");
  return new Evaluator(fn, access, depth).call(node, args, new Map(), wantsTruth);
}

class Evaluator {
  readonly #fn: UserFunction;
  readonly #access: Access;
  readonly #depth: number;
  #scopes: Scope[] | undefined;

  constructor(fn: UserFunction, access: Access, depth: number) {
    this.#fn = fn;
    this.#access = access;
    this.#depth = depth;
  }

  call(node: FunctionNode, args: readonly Term[], outer: Locals, wantsTruth: boolean): Term {
    if (node.async || node.generator) refuse("is a generator");
    const locals = new Map(outer).set("arguments", undefined);
    if (node.id) locals.set(node.id.name, undefined);
    node.params.forEach((parameter, at) => this.#bind(parameter, args[at] ?? known(undefined), locals));
    const { body } = node;
    return body.type === "BlockStatement"
      ? this.#block(body.body, locals, wantsTruth, () => known(undefined))
      : this.#evaluate(body, locals, wantsTruth);
  }

  #bind(pattern: Syntax.Pattern, value: Term, locals: Map<string, Term | undefined>): void {
    if (pattern.type === "Identifier") return void locals.set(pattern.name, value);
    if (pattern.type !== "ObjectPattern" && pattern.type !== "ArrayPattern")
      refuse("has a default or a rest");
    const owner = opened(value, this.#access);
    if (isAbsent(owner)) refuse("takes null apart");
    if (pattern.type === "ObjectPattern") {
      for (const each of pattern.properties) {
        if (each.type !== "Property") refuse("has a rest");
        this.#bind(each.value, property(owner, this.#key(each, locals), this.#access), locals);
      }
      return;
    }
    const isArray = owner.kind === "list" || (owner.kind === "computed" && owner.type.kind === "array");
    const isPositional = owner.kind === "record" && isRow(Object.create(owner.prototype));
    if (!isArray && !isPositional) refuse("iterates over a value");
    const list: Term = owner.kind === "record" ? { kind: "list", items: [...owner.fields.values()] } : owner;
    pattern.elements.forEach((element, at) => {
      if (element) this.#bind(element, property(list, String(at), this.#access), locals);
    });
  }

  /** `after` gives the result for rows that come to the end of the statements. */
  #block(
    statements: readonly Syntax.Statement[],
    outer: Locals,
    wantsTruth: boolean,
    after: () => Term,
  ): Term {
    const locals = new Map(outer);
    for (const statement of statements) {
      if (!STATEMENTS.has(statement.type)) refuse(`has ${describeSyntax(statement)}`);
      if (statement.type !== "VariableDeclaration") continue;
      if (statement.kind === "var") refuse("declares a var");
      for (const each of statement.declarations.flatMap(({ id }) => nodesUnder(id))) {
        if (each.type === "Identifier") locals.set(each.name, undefined);
      }
    }
    const from = (at: number): Term => {
      const statement = statements[at];
      const nested = (inner: Syntax.Statement): Term =>
        this.#block([inner], locals, wantsTruth, () => from(at + 1));
      switch (statement?.type) {
        case "ReturnStatement":
          return statement.argument
            ? this.#evaluate(statement.argument, locals, wantsTruth)
            : known(undefined);
        case "BlockStatement":
          return this.#block(statement.body, locals, wantsTruth, () => from(at + 1));
        case "IfStatement": {
          const { test, consequent, alternate } = statement;
          const otherwise = (): Term => (alternate ? nested(alternate) : from(at + 1));
          return this.#branch(this.#truth(test, locals), () => nested(consequent), otherwise, wantsTruth);
        }
        case "VariableDeclaration":
          for (const { id, init } of statement.declarations) {
            this.#bind(id, init ? this.#evaluate(init, locals) : known(undefined), locals);
          }
          return from(at + 1);
        default:
          return after();
      }
    };
    return from(0);
  }

  #branch(condition: Expression, first: () => Term, second: () => Term, wantsTruth: boolean): Term {
    const { coverage } = this.#access;
    const [left, right] = [coverage.under(condition, first), coverage.under(not(condition), second)];
    if (!wantsTruth) return choice(condition, left, right, coverage);
    return booleanOf(or(and(condition, truthOf(left)), and(not(condition), truthOf(right))));
  }

  #truth(node: Syntax.Expression, locals: Locals): Expression {
    return truthOf(this.#evaluate(node, locals, true));
  }

  #evaluate(node: Syntax.AnyNode, locals: Locals, wantsTruth = false): Term {
    const { coverage } = this.#access;
    const value = (inner: Syntax.AnyNode): Term => this.#evaluate(inner, locals);
    coverage.countStep();
    if (isFunctionNode(node)) {
      return {
        kind: "function",
        arity: node.params.length,
        apply: (args, truth) => this.call(node, args, locals, truth),
      };
    }
    switch (node.type) {
      case "Identifier":
        return this.#variable(node.name, locals);
      case "Literal":
        return node.regex ? refuse("uses a regular expression") : known(node.value);
      case "TemplateLiteral": {
        const parts = node.quasis.flatMap(({ value: { cooked } }, at) => [
          known(cooked),
          ...node.expressions.slice(at, at + 1).map(value),
        ]);
        return concatenation(parts, coverage);
      }
      case "ArrayExpression":
        return { kind: "list", items: node.elements.map((each) => (each ? value(each) : known(undefined))) };
      case "ObjectExpression":
        return this.#object(node, locals);
      case "UnaryExpression":
        return unary(node.operator, this.#evaluate(node.argument, locals, node.operator === "!"), coverage);
      case "BinaryExpression":
        return binary(node.operator, value(node.left), value(node.right), coverage);
      case "LogicalExpression":
        return this.#logical(node, locals, wantsTruth);
      case "ConditionalExpression":
        return this.#branch(
          this.#truth(node.test, locals),
          () => this.#evaluate(node.consequent, locals, wantsTruth),
          () => this.#evaluate(node.alternate, locals, wantsTruth),
          wantsTruth,
        );
      case "ChainExpression":
        return this.#evaluate(node.expression, locals, wantsTruth);
      case "MemberExpression":
      case "CallExpression":
        return this.#chain(node, locals, wantsTruth, (result) => result);
      default:
        return refuse(`has ${describeSyntax(node)}`);
    }
  }

  #variable(name: string, locals: Locals): Term {
    if (locals.has(name)) return locals.get(name) ?? refuse(`uses ${name}`);
    const found = lookUp((this.#scopes ??= scopesOf(this.#fn)), name) ?? refuse(`uses ${name}`);
    this.#access.coverage.hasCaptures ||= !(
      CONSTANTS.has(name) && Object.is(CONSTANTS.get(name), found.value)
    );
    return known(found.value);
  }

  #key(node: Syntax.MemberExpression | Syntax.Property | Syntax.AssignmentProperty, locals: Locals): string {
    const written = staticKey(node);
    if (written !== undefined) return written;
    const key = this.#evaluate(node.type === "MemberExpression" ? node.property : node.key, locals);
    const isConstant =
      key.kind === "known" && (typeof key.value === "string" || typeof key.value === "number");
    return isConstant ? String(key.value) : refuse("computes the name of a property");
  }

  #object({ properties }: Syntax.ObjectExpression, locals: Locals): Term {
    // A real object, so that keys which look like numbers take the order that JavaScript gives them.
    const fields: Record<string, Term> = {};
    for (const each of properties) {
      if (each.type === "SpreadElement") {
        const spread = this.#evaluate(each.argument, locals);
        if (spread.kind !== "record") refuse("spreads something other than the row");
        Object.assign(fields, Object.fromEntries(spread.fields));
      } else {
        const key = this.#key(each, locals);
        if (each.kind !== "init" || key === "__proto__") refuse("defines an accessor or a prototype");
        fields[key] = this.#evaluate(each.value, locals);
      }
    }
    return { kind: "record", fields: new Map(Object.entries(fields)), prototype: Object.prototype };
  }

  #logical({ operator, left, right }: Syntax.LogicalExpression, locals: Locals, wantsTruth: boolean): Term {
    const { coverage } = this.#access;
    const first = this.#evaluate(left, locals, wantsTruth && operator !== "??");
    const second = (): Term => this.#evaluate(right, locals, wantsTruth);
    const present: Term = first.kind === "computed" ? { ...first, absence: "never" } : first;
    if (operator === "??") return this.#branch(not(isMissing(first)), () => present, second, wantsTruth);
    const truth = truthOf(first);
    const other = coverage.under(operator === "&&" ? truth : not(truth), second);
    if (wantsTruth || [first, other].every(isBoolean)) {
      return booleanOf((operator === "&&" ? and : or)(truth, truthOf(other)));
    }
    return operator === "&&"
      ? choice(truth, other, first, coverage)
      : choice(truth, present, other, coverage);
  }

  /** Passes the value of a chain of members and calls to `rest`. A `?.` that meets null skips `rest` too. */
  #chain(node: Syntax.AnyNode, locals: Locals, wantsTruth: boolean, rest: (value: Term) => Term): Term {
    if (node.type !== "MemberExpression" && node.type !== "CallExpression")
      return rest(this.#evaluate(node, locals));
    const args = (): Term[] =>
      node.type === "CallExpression" ? node.arguments.map((arg) => this.#evaluate(arg, locals)) : [];
    const member = node.type === "MemberExpression" ? node : node.callee;
    if (member.type !== "MemberExpression")
      return rest(this.#callFunction(member, this.#evaluate(member, locals), args()));
    return this.#chain(member.object, locals, wantsTruth, (owner) => {
      const proceed = (): Term => {
        const key = this.#key(member, locals);
        return rest(
          node === member ? property(owner, key, this.#access) : method(owner, key, args(), this.#access),
        );
      };
      if (!member.optional) return proceed();
      if (isAbsent(owner)) return known(undefined);
      return this.#branch(not(isMissing(owner)), proceed, () => known(undefined), wantsTruth);
    });
  }

  /** A function that is itself translatable is put in the place of its call. */
  #callFunction(node: Syntax.AnyNode, callee: Term, args: readonly Term[]): Term {
    if (callee.kind === "function") return callee.apply(args, false);
    const name = node.type === "Identifier" ? node.name : "a function";
    const fn = callee.kind === "known" ? callee.value : undefined;
    if (fn === Boolean && args[0]) return booleanOf(truthOf(args[0]));
    if (fn === String && args[0]) return valueOf(toText(args[0], this.#access.coverage), types.string);
    const isPlain = typeof fn === "function" && sourceOf(fn as UserFunction) !== undefined;
    if (!isPlain || this.#depth === MAX_CALL_DEPTH) return refuse(`calls ${name}`);
    return evaluateFunction(fn as UserFunction, args, this.#access, { depth: this.#depth + 1 });
  }
}

function isBoolean(term: Term): boolean {
  if (term.kind === "known") return typeof term.value === "boolean";
  return term.kind === "computed" && term.type.kind === "boolean" && term.absence === "never";
}

/** `NewExpression` is "a new expression". */
function describeSyntax({ type }: Syntax.AnyNode): string {
  const words = type.replace(/\B[A-Z]/g, " $&").toLowerCase();
  return `${/^[aeiou]/.test(words) ? "an" : "a"} ${words}`;
}
