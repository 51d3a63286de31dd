import { notImplemented } from "../../plan/errors.ts";
import type { Vendor } from "./endpoint.ts";

const SPARK = `url dbtable query prepareQuery partitionColumn lowerBound upperBound numPartitions fetchsize batchsize
  queryTimeout sessionInitStatement customSchema preferTimestampNTZ pushDownPredicate pushDownLimit truncate
  cascadeTruncate createTableOptions createTableColumnTypes isolationLevel`;
const EVERY_DRIVER =
  "user password connectTimeout socketTimeout sslmode sslrootcert sslcert sslkey sslpassword";

const FOLLOWED: Readonly<Record<Vendor, string>> = {
  postgres: "ssl sslfactory currentSchema ApplicationName options",
  mysql: `useSSL requireSSL verifyServerCertificate trustServerCertificate disableSslHostnameVerification
    serverSslCert connectionTimeZone serverTimezone tinyInt1isBit yearIsDateType zeroDateTimeBehavior
    sessionVariables allowPublicKeyRetrieval serverRSAPublicKeyFile`,
};

/** These tune Spark or a Java driver, and change no result. */
const WITHOUT_EFFECT = `driver pushDownAggregate pushDownOffset pushDownTableSample pushDownJoin
  reWriteBatchedInserts prepareThreshold defaultRowFetchSize tcpKeepAlive loginTimeout stringtype
  rewriteBatchedStatements useCursorFetch defaultFetchSize useServerPrepStmts cachePrepStmts prepStmtCacheSize
  prepStmtCacheSqlLimit useCompression useBulkStmts autoReconnect useUnicode
  characterEncoding permitMysqlScheme useLegacyDatetimeCode`;

/** The error leaves out the option's value, which may be a secret. */
export function checkOptionNames(options: ReadonlyMap<string, string>, vendor: Vendor): void {
  const known = [SPARK, EVERY_DRIVER, FOLLOWED[vendor], WITHOUT_EFFECT].join(" ").toLowerCase().split(/\s+/);
  const unknown = [...options.keys()].find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const remedy = /(key|trust)store/.test(unknown)
    ? "Give PEM files as sslrootcert, sslcert and sslkey."
    : "Check its spelling, or leave it unset.";
  throw notImplemented(`The database option ${unknown}`, remedy);
}
