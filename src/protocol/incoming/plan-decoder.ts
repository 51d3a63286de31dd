import type { Message } from "@bufbuild/protobuf";
import { isMessage } from "@bufbuild/protobuf";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import * as Wire from "../generated/relations_pb.ts";
import { DataType_StringSchema, DataType_UDTSchema } from "../generated/types_pb.ts";
import type { Decoding, DecodingHost } from "./decoding.ts";
import { required } from "./decoding.ts";
import { relationFrom } from "./relations.ts";

const COSTLY = new Set<Wire.Relation["relType"]["case"]>(["localRelation", "chunkedCachedLocalRelation"]);

/**
 * Turns one request's messages into plans. A client names each DataFrame by a plan id, where a plan names it by
 * identity, so every id is decoded once.
 */
export class PlanDecoder implements Decoding {
  /** By plan id. */
  readonly frames = new Map<bigint, Relation>();
  readonly #messages = new Map<bigint, Wire.Relation>();

  constructor(readonly host: DecodingHost) {}

  /** Notes the relations in a message, so that columns can refer to them. */
  admit<Part>(root: Part): Part {
    const pending: unknown[] = [root];
    while (pending.length > 0) {
      const part = pending.pop();
      if (typeof part !== "object" || part === null || part instanceof Uint8Array) continue;
      if (isMessage(part)) refuseUnhandled(part);
      const planId = isMessage(part, Wire.RelationSchema) ? part.common?.planId : undefined;
      if (planId !== undefined) this.#messages.set(planId, part as Wire.Relation);
      for (const member of Object.values(part)) pending.push(member);
    }
    return root;
  }

  /** The messages of one kind among those admitted. */
  admitted(kind: Wire.Relation["relType"]["case"]): Wire.Relation[] {
    return [...this.#messages.values()].filter(({ relType }) => relType.case === kind);
  }

  relation(given: Wire.Relation | undefined): Relation {
    const message = required(given, "an input");
    const planId = message.common?.planId;
    if (planId === undefined) return relationFrom(message, this);
    let relation = this.frames.get(planId) ?? this.host.recall(planId);
    if (!relation) {
      relation = relationFrom(message, this);
      this.host.prepare(relation);
      if (relation.kind === "read" || COSTLY.has(message.relType.case)) this.host.remember(planId, relation);
    }
    this.frames.set(planId, relation);
    return relation;
  }

  /** Every DataFrame in the request, by plan id, with those inside a recalled one. */
  allFrames(): Map<bigint, Relation> {
    for (const planId of this.#messages.keys()) {
      const recalled = this.frames.get(planId) ?? this.host.recall(planId);
      if (recalled) this.frames.set(planId, recalled);
    }
    return this.frames;
  }

  frame(planId: bigint): Relation {
    const message = this.#messages.get(planId);
    const relation = message ? this.relation(message) : this.host.recall(planId);
    if (relation) return relation;
    throw new KindlingError(
      "CANNOT_RESOLVE_DATAFRAME_COLUMN",
      'A column belongs to a DataFrame that is not part of this query. Use col("name") to find it by name.',
    );
  }
}

/** What decoding would otherwise drop without a word. */
function refuseUnhandled(message: Message): void {
  const [unknown] = message.$unknown ?? [];
  if (unknown) throw notImplemented(`Field ${unknown.no} of ${message.$typeName}`, "Use PySpark 4.3.");
  if (isMessage(message, DataType_UDTSchema)) throw notImplemented("A user-defined type");
  if (isMessage(message, DataType_StringSchema) && !["", "UTF8_BINARY"].includes(message.collation))
    throw notImplemented(`The collation ${message.collation}`);
}
