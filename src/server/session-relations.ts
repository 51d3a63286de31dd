// The relations of Spark Connect that have no node in a plan. The DataFrame API makes them, as it does for TypeScript.
import { Column } from "../api/column.ts";
import { nearestJoinOf } from "../api/operations/joins.ts";
import { withoutRepeating } from "../engines/long-work.ts";
import { field, types } from "../plan/data-type.ts";
import { KindlingError, notImplemented } from "../plan/errors.ts";
import type { Relation } from "../plan/relation.ts";
import type * as Expressions from "../protocol/generated/expressions_pb.ts";
import type * as Wire from "../protocol/generated/relations_pb.ts";
import { expressionFrom } from "../protocol/incoming/expressions.ts";
import { literalFrom } from "../protocol/incoming/relations.ts";
import { localRelationFrom } from "../protocol/incoming/sources.ts";
import { catalogRelation } from "./catalog.ts";
import { oneValue } from "./local-results.ts";
import type { Request } from "./request.ts";
import { runSql, withReferences } from "./sql.ts";

const FEATURES: Partial<Record<string, string>> = {
  asOfJoin: "An as-of join",
  applyInPandasWithState: "Structured Streaming",
  commonInlineUserDefinedTableFunction: "A Python table function",
  commonInlineUserDefinedDataSource: "A Python data source",
  mlRelation: "Spark ML",
};

export function sessionRelation({ case: kind, value }: Wire.Relation["relType"], request: Request): Relation {
  const { decoder, client } = request;
  const column = (message?: Expressions.Expression): Column => new Column(expressionFrom(message, decoder));
  switch (kind) {
    case "sql":
      return runSql(value, request);
    case "withRelations":
      return withReferences(value, request, () => decoder.relation(value.root));
    case "catalog":
      return withoutRepeating(() => catalogRelation(value, request));
    case "cachedRemoteRelation":
      return client.held(value.relationId);
    case "chunkedCachedLocalRelation": {
      const schema = value.schemaHash && Buffer.from(artifact(value.schemaHash, request)).toString();
      return localRelationFrom(
        value.dataHashes.map((hash) => artifact(hash, request)),
        schema,
        decoder,
      );
    }
    // The metrics are computed once the query has run.
    case "collectMetrics":
      return decoder.relation(value.input);
    case "withWatermark":
      return request.frame(value.input).withWatermark(value.eventTime, value.delayThreshold).relation;
    case "transpose":
      return request.frame(value.input).transpose(value.indexColumns.map(column)[0]).relation;
    case "zip":
      return request.frame(value.left).zip(request.frame(value.right)).relation;
    case "nearestByJoin": {
      const nearest = { ...value, ranking: column(value.rankingExpression), count: value.numResults };
      return nearestJoinOf(decoder.relation(value.left), decoder.relation(value.right), nearest);
    }
    case "summary":
      return request.frame(value.input).summary(...value.statistics).relation;
    case "describe":
      return request.frame(value.input).describe(...value.cols).relation;
    case "crosstab":
      return request.frame(value.input).stat.crosstab(value.col1, value.col2).relation;
    case "freqItems":
      return request.frame(value.input).stat.freqItems(value.cols, value.support).relation;
    case "sampleBy": {
      const fractions = value.fractions.map(
        ({ stratum, fraction }) => [new Column(literalFrom(stratum)), fraction] as const,
      );
      return request.frame(value.input).stat.sampleBy(column(value.col), new Map(fractions), value.seed)
        .relation;
    }
    case "cov":
      return oneValue(field(kind, types.double), request.frame(value.input).stat.cov(value.col1, value.col2));
    case "corr": {
      const { stat } = request.frame(value.input);
      return oneValue(field(kind, types.double), stat.corr(value.col1, value.col2, value.method));
    }
    case "approxQuantile": {
      const { stat } = request.frame(value.input);
      const quantiles = stat.approxQuantile(value.cols, value.probabilities, value.relativeError);
      return oneValue(field("approx_quantile", types.array(types.array(types.double))), quantiles);
    }
    default:
      throw notImplemented(FEATURES[kind ?? ""] ?? `The relation ${kind ?? "that was sent"}`);
  }
}

function artifact(hash: string, { client }: Request): Uint8Array {
  const data = client.artifacts.get(`cache/${hash}`);
  if (data) return data;
  throw new KindlingError(
    "DATAFRAME_NOT_FOUND",
    "The rows were sent before the session was reset. Send them again.",
  );
}
