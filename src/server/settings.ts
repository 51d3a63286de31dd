import type { RuntimeConfig } from "../api/config.ts";
import { display } from "../api/display.ts";
import { KindlingError, notImplemented } from "../plan/errors.ts";
import type * as Wire from "../protocol/generated/base_pb.ts";

/** The settings that PySpark reads from its server and obeys by itself, with Spark's defaults. */
const CLIENT_DEFAULTS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    // Compressing plans gains nothing on loopback.
    "spark.connect.session.planCompression.defaultAlgorithm": "NONE",
    "spark.connect.session.planCompression.threshold": "-1",
    "spark.sql.connect.serverStacktrace.enabled": "false",
    "spark.sql.execution.arrow.pyspark.enabled": "true",
    "spark.sql.execution.arrow.pyspark.selfDestruct.enabled": "false",
    "spark.sql.execution.arrow.useLargeVarTypes": "false",
    "spark.sql.execution.pandas.convertToArrowArraySafely": "true",
    "spark.sql.execution.pandas.inferPandasDictAsMap": "false",
    "spark.sql.execution.pandas.structHandlingMode": "legacy",
    "spark.sql.execution.pyspark.binaryAsBytes": "true",
    "spark.sql.execution.pythonUDF.arrow.enabled": "true",
    "spark.sql.execution.pythonUDTF.arrow.enabled": "true",
    "spark.sql.pyspark.inferNestedDictAsStruct.enabled": "false",
    "spark.sql.pyspark.jvmStacktrace.enabled": "false",
    "spark.sql.pyspark.legacy.inferArrayTypeFromFirstElement.enabled": "false",
    "spark.sql.pyspark.legacy.inferMapTypeFromFirstPair.enabled": "false",
    "spark.sql.pyspark.plotting.max_rows": "1000",
    "spark.sql.repl.eagerEval.enabled": "false",
    "spark.sql.repl.eagerEval.maxNumRows": "20",
    "spark.sql.repl.eagerEval.truncate": "20",
    "spark.sql.session.localRelationBatchOfChunksSizeBytes": "1073741824",
    "spark.sql.session.localRelationCacheThreshold": "1048576",
    "spark.sql.session.localRelationChunkSizeBytes": "16777216",
    "spark.sql.session.localRelationChunkSizeRows": "10000",
    "spark.sql.session.localRelationSizeLimit": "3221225472",
  }),
);

interface Pair {
  readonly key: string;
  readonly value?: string;
}

export function configure({ operation }: Wire.ConfigRequest, conf: RuntimeConfig): Pair[] {
  const { case: kind, value: request } = operation?.opType ?? { case: undefined };
  // These are never a cluster's to answer, since they are about this server.
  const valueOf = (key: string): string | undefined =>
    key.startsWith("spark.connect.session.planCompression.")
      ? CLIENT_DEFAULTS.get(key)
      : (conf.getOption(key) ?? CLIENT_DEFAULTS.get(key));
  switch (kind) {
    case "get":
      return request.keys.map((key) => ({ key, value: valueOf(key) ?? conf.get(key) }));
    case "getOption":
      return request.keys.map((key) => ({ key, value: valueOf(key) }));
    case "getWithDefault": {
      const given = conf.getAll();
      return request.pairs.map(({ key, value }) => ({
        key,
        value: Object.hasOwn(given, key) ? given[key] : value,
      }));
    }
    case "getAll": {
      const { prefix = "" } = request;
      const entries = Object.entries(conf.getAll()).filter(([key]) => key.startsWith(prefix));
      return entries.map(([key, value]) => ({ key: key.slice(prefix.length), value }));
    }
    case "isModifiable":
      return request.keys.map((key) => ({
        key,
        value: String(conf.isModifiable(key) || CLIENT_DEFAULTS.has(key)),
      }));
    case "set":
      for (const pair of request.pairs) set(pair, conf, request.silent ?? false);
      return [];
    case "unset":
      for (const key of request.keys) conf.unset(key);
      return [];
    case undefined:
      throw notImplemented("The operation on settings that was sent");
  }
}

/** A builder's settings are sent as silent. Those that only size a session are passed over, as Spark does. */
function set({ key, value }: Pair, conf: RuntimeConfig, isSilent: boolean): void {
  try {
    conf.set(key, value!);
  } catch (error) {
    const isStatic = error instanceof KindlingError && error.errorClass.startsWith("CANNOT_MODIFY");
    if (!isSilent || !isStatic) throw error;
    display().notice(`A client asked for ${key}, which is fixed once the session has started.`);
  }
}
