// The questions about a plan that run no query.
import { Dataset } from "../api/dataset.ts";
import { notImplemented } from "../plan/errors.ts";
import type { Relation } from "../plan/relation.ts";
import { schemaTree, toDdl } from "../plan/type-text.ts";
import type * as Wire from "../protocol/generated/base_pb.ts";
import type * as Relations from "../protocol/generated/relations_pb.ts";
import { typeToMessage } from "../protocol/types.ts";
import { sparkSchemaTree } from "../values/table-text.ts";
import type { AnalysisResult } from "./messages.ts";
import type { Request } from "./request.ts";

const NOT_STORED = { replication: 1 };
const MEMORY_AND_DISK = { useMemory: true, useDisk: true, deserialized: true, replication: 1 };

export function analyze(message: Wire.AnalyzePlanRequest, request: Request): AnalysisResult {
  const { backend, client, decoder, session } = request;
  const { case: kind, value } = decoder.admit(message).analyze;
  const relationOf = (plan: Wire.Plan | undefined): Relation => decoder.relation(rootOf(plan));
  const frameOf = (plan: Wire.Plan | undefined): Dataset => new Dataset(session, relationOf(plan));
  switch (kind) {
    case "schema":
      return { case: kind, value: { schema: typeToMessage(backend.schemaOf(relationOf(value.plan))) } };
    case "treeString": {
      const tree = schemaTree(backend.schemaOf(relationOf(value.plan)), value.level || undefined);
      return { case: kind, value: { treeString: sparkSchemaTree(tree) } };
    }
    case "explain":
      return { case: kind, value: { explainString: `${backend.explain(relationOf(value.plan))}\n` } };
    case "isLocal":
      return { case: kind, value: { isLocal: frameOf(value.plan).isLocal() } };
    case "isStreaming":
      return { case: kind, value: { isStreaming: frameOf(value.plan).isStreaming } };
    case "inputFiles":
      return { case: kind, value: { files: frameOf(value.plan).inputFiles() } };
    case "sameSemantics":
      return {
        case: kind,
        value: { result: frameOf(value.targetPlan).sameSemantics(frameOf(value.otherPlan)) },
      };
    case "semanticHash":
      return { case: kind, value: { result: frameOf(value.plan).semanticHash() } };
    case "sparkVersion":
      return { case: kind, value: { version: session.version } };
    case "ddlParse":
      return { case: kind, value: { parsed: typeToMessage(request.parseType(value.ddlString)) } };
    case "jsonToDdl":
      return { case: kind, value: { ddlString: toDdl(request.parseSchema(value.jsonString)) } };
    case "persist": {
      const { relation } = request.frame(value.relation).cache();
      if (value.storageLevel && !client.storageLevels.has(relation))
        client.storageLevels.set(relation, value.storageLevel);
      const onRelease = (): void => backend.uncache(relation);
      client.hold({ relation, frames: decoder.allFrames(), onRelease }, cacheId(value.relation));
      return { case: kind, value: {} };
    }
    case "unpersist":
      client.storageLevels.delete(request.frame(value.relation).unpersist().relation);
      client.release(cacheId(value.relation));
      return { case: kind, value: {} };
    case "getStorageLevel": {
      const { relation } = request.frame(value.relation);
      const stored = client.storageLevels.get(relation) ?? MEMORY_AND_DISK;
      return { case: kind, value: { storageLevel: backend.isCached(relation) ? stored : NOT_STORED } };
    }
    case undefined:
      throw notImplemented("The analysis that was asked for");
  }
}

export function rootOf(plan: Wire.Plan | undefined): Relations.Relation {
  if (plan?.opType.case === "root") return plan.opType.value;
  throw notImplemented(`A plan of the kind ${plan?.opType.case ?? "that was sent"}`);
}

function cacheId(message: Relations.Relation | undefined): string {
  return `cache ${message?.common?.planId}`;
}
