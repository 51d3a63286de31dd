import type { Any } from "@bufbuild/protobuf/wkt";
import type { Backend } from "../api/backend.ts";
import type { DataFrame } from "../api/dataset.ts";
import { Dataset } from "../api/dataset.ts";
import { expressionFromText } from "../api/expression-text.ts";
import { pivotValues } from "../api/operations/reshaping.ts";
import type { SparkSession } from "../api/session.ts";
import type { DataType, StructType } from "../plan/data-type.ts";
import { asColumns } from "../plan/data-type.ts";
import { KindlingError, notImplemented } from "../plan/errors.ts";
import type { Expression } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import { typeFromJson } from "../plan/type-json.ts";
import type * as Wire from "../protocol/generated/relations_pb.ts";
import type { DecodingHost } from "../protocol/incoming/decoding.ts";
import { PlanDecoder } from "../protocol/incoming/plan-decoder.ts";
import { defaultFormat } from "../sources/write.ts";
import { parseDataType, parseMultipartName, parseSchema } from "../sql/index.ts";
import type { Client } from "./client.ts";
import type { ServerHost } from "./host.ts";
import { sessionRelation } from "./session-relations.ts";
import type { Turn } from "./turn.ts";

const HELD_COLUMN = "kindling/column";
const UNRESOLVED = /^(UNRESOLVED_COLUMN|CANNOT_RESOLVE_DATAFRAME_COLUMN)/;

/** One call of a client's: its plans, read against the session. */
export class Request implements DecodingHost {
  readonly decoder = new PlanDecoder(this);
  readonly session: SparkSession;
  readonly backend: Backend;
  readonly #cleanups: (() => void)[] = [];

  constructor(
    readonly client: Client,
    readonly host: ServerHost,
    readonly turn: Turn,
  ) {
    this.session = client.session;
    this.backend = client.session.backend;
  }

  get timeZone(): string {
    return this.session.conf.settings().timeZone;
  }

  /** Some operators run queries while they are decoded: a pivot, a `stat` function. Those happen aside. */
  relation(message: Wire.Relation | undefined): Promise<Relation> {
    return this.turn.call("query", () => this.decoder.relation(message));
  }

  frame(message: Wire.Relation | undefined): DataFrame {
    return new Dataset(this.session, this.decoder.relation(message));
  }

  atEnd(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  end(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }

  readonly parseExpression = expressionFromText;
  readonly parseName = parseMultipartName;

  parseType(text: string): DataType {
    if (/^\s*[{"]/.test(text)) return typeFromJson(JSON.parse(text, refuseUnhandled));
    try {
      return parseDataType(text);
    } catch (error) {
      const isFieldList = error instanceof KindlingError && /[\s:]/.test(text.trim());
      if (isFieldList) return parseSchema(text);
      throw error;
    }
  }

  parseSchema(text: string): StructType {
    return asColumns(this.parseType(text));
  }

  defaultFormat(): string {
    return defaultFormat(this.session.conf.settings());
  }

  sessionRelation(content: Wire.Relation["relType"]): Relation {
    return sessionRelation(content, this);
  }

  pivotValues(input: Relation, column: Expression): Expression[] {
    return pivotValues(
      this.backend,
      input,
      column,
      Number(this.session.conf.get("spark.sql.pivotMaxValues")),
    );
  }

  extensionExpression({ typeUrl, value }: Any): Expression {
    if (typeUrl !== HELD_COLUMN) throw notImplemented(`The extension ${typeUrl}`);
    return this.client.heldColumn(Buffer.from(value).toString());
  }

  /**
   * A column names its DataFrame, so each is analysed once and by itself, as a Dataset is. One that refers to an
   * outer query fails here. Its error is left to the analysis of the whole, which knows whether it is one.
   */
  prepare(relation: Relation): void {
    if (this.backend.isDistributed) return;
    try {
      this.backend.check(relation);
    } catch (error) {
      if (!(error instanceof KindlingError) || !UNRESOLVED.test(error.errorClass)) throw error;
    }
  }

  recall(planId: bigint): Relation | undefined {
    return this.client.recall(planId);
  }

  remember(planId: bigint, relation: Relation): void {
    this.client.remember(planId, relation);
  }
}

function refuseUnhandled(key: string, value: unknown): unknown {
  if (key === "type" && value === "udt") throw notImplemented("A user-defined type");
  if (key === "__COLLATIONS") throw notImplemented("A collation");
  return value;
}
