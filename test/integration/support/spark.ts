import { join } from "node:path";
import { avroJar, python, sparkHome } from "./installation.ts";
import type { Server } from "./servers.ts";
import { freePort, LOOPBACK, startServer, temporaryFolder } from "./servers.ts";

export interface Spark extends Server {
  readonly url: string;
  readonly port: number;
}

export interface SparkOptions {
  readonly master?: string;
  readonly conf?: Readonly<Record<string, string>>;
  readonly jars?: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
}

function environment(): NodeJS.ProcessEnv {
  return {
    SPARK_HOME: sparkHome(),
    SPARK_LOCAL_IP: LOOPBACK,
    SPARK_LOCAL_DIRS: temporaryFolder(),
    SPARK_SCALA_VERSION: "2.13",
    PYSPARK_PYTHON: python(),
    SPARK_REMOTE: undefined,
  };
}

/** Starts a Spark Connect server. */
export async function startSpark({
  master = "local[2]",
  conf,
  jars = [],
  env,
}: SparkOptions = {}): Promise<Spark> {
  const port = await freePort();
  const settings = {
    "spark.ui.enabled": "false",
    "spark.connect.grpc.binding.address": LOOPBACK,
    "spark.connect.grpc.binding.port": port,
    "spark.sql.shuffle.partitions": 1,
    "spark.sql.session.timeZone": "UTC",
    "spark.log.level": "WARN",
    ...conf,
  };
  const command = [
    join(sparkHome(), "bin/spark-submit"),
    ...["--master", master, "--driver-memory", "2g", "--jars", [await avroJar(), ...jars].join(",")],
    ...["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"],
    ...Object.entries(settings).flatMap(([key, value]) => ["--conf", `${key}=${value}`]),
    "spark-internal",
  ];
  return {
    ...(await startServer(command, port, { ...environment(), ...env })),
    port,
    url: `sc://${LOOPBACK}:${port}`,
  };
}

/** Starts a local server, unless KINDLING_TEST_SPARK_PORT names one that runs on loopback already. */
export function anySpark(): Promise<Spark> | Spark {
  const port = Number(process.env.KINDLING_TEST_SPARK_PORT);
  return port ? { port, url: `sc://${LOOPBACK}:${port}`, stop: () => undefined } : startSpark();
}

/** Starts a standalone master, workers of one core each, and a Spark Connect server that uses them. */
export async function startCluster(workers: number, options: SparkOptions = {}): Promise<Spark> {
  const startDaemon = (name: string, port: number, ...args: string[]): Promise<Server> => {
    const address = ["--host", LOOPBACK, "--port", String(port), "--webui-port", "0"];
    const command = [
      join(sparkHome(), "bin/spark-class"),
      `org.apache.spark.deploy.${name}`,
      ...address,
      ...args,
    ];
    return startServer(command, port, {
      ...environment(),
      SPARK_MASTER_OPTS: "-Dspark.master.rest.enabled=false",
    });
  };
  const masterPort = await freePort();
  const master = `spark://${LOOPBACK}:${masterPort}`;
  const servers = [await startDaemon("master.Master", masterPort)];
  for (let worker = 0; worker < workers; worker++) {
    const resources = ["--cores", "1", "--memory", "1g", "--work-dir", temporaryFolder()];
    servers.push(await startDaemon("worker.Worker", await freePort(), ...resources, master));
  }
  const conf = {
    "spark.cores.max": String(workers),
    "spark.scheduler.minRegisteredResourcesRatio": "1",
    "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
    ...options.conf,
  };
  const spark = await startSpark({ ...options, master, conf });
  return { ...spark, stop: () => [spark, ...servers.reverse()].forEach((server) => server.stop()) };
}
