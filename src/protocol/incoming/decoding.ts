import type { Any } from "@bufbuild/protobuf/wkt";
import type { DataType, StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import type * as Wire from "../generated/relations_pb.ts";

/** What messages cannot say by themselves: the meaning of SQL text, and whatever needs a session. */
export interface DecodingHost {
  parseExpression(text: string): Expression;
  parseName(text: string): string[];
  /** From DDL or JSON. */
  parseType(text: string): DataType;
  parseSchema(text: string): StructType;
  defaultFormat(): string;
  /** The relations that have no node in a plan, such as SQL text, statistics and catalog calls. */
  sessionRelation(content: Wire.Relation["relType"], decoding: Decoding): Relation;
  pivotValues(input: Relation, column: Expression): Expression[];
  extensionExpression(extension: Any): Expression;
  /** The relation that an earlier request gave for this plan id, where it must be the same object again. */
  recall(planId: bigint): Relation | undefined;
  /** Told of each relation once its inputs are decoded, from the leaves up. */
  prepare(relation: Relation): void;
  /** Told of the relations that are costly to decode or analyse again. */
  remember(planId: bigint, relation: Relation): void;
}

/** One request's plans. */
export interface Decoding {
  readonly host: DecodingHost;
  relation(message: Wire.Relation | undefined): Relation;
  /** The relation that the client knows by this id. */
  frame(planId: bigint): Relation;
}

export function required<Part>(part: Part | undefined, what: string): Part {
  if (part !== undefined) return part;
  throw new KindlingError("CONNECT_INVALID_PLAN", `The client's plan lacks ${what}.`);
}

export function lowerCaseKeys(options: Readonly<Record<string, string>>): Map<string, string> {
  return new Map(Object.entries(options).map(([key, value]) => [key.toLowerCase(), value]));
}
