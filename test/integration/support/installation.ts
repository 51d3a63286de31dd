// Finds Spark for the integration tests, or installs it into a cache outside the project.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const VERSION = "4.3.0";

export const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "kindling-integration");

/** The folder of a Python environment with these packages, which are installed the first time. */
export function virtualEnvironment(name: string, packages: readonly string[]): string {
  const folder = join(CACHE, name);
  const marker = join(folder, "installed");
  if (existsSync(marker)) return folder;
  console.error(`Installing ${packages.join(", ")} into ${folder}`);
  execFileSync("python3", ["-m", "venv", "--clear", folder]);
  execFileSync(join(folder, "bin/pip"), ["install", "--quiet", ...packages]);
  writeFileSync(marker, "");
  return folder;
}

/** A Python environment with PySpark. KINDLING_TEST_VENV names one that exists. */
export function pythonEnvironment(): string {
  const packages = [`pyspark[connect]==${VERSION}`, "pandas<3"];
  return process.env.KINDLING_TEST_VENV || virtualEnvironment(`pyspark-${VERSION}`, packages);
}

export function python(): string {
  return join(pythonEnvironment(), "bin/python");
}

export function sparkHome(): string {
  const script = "import importlib.util as u; print(u.find_spec('pyspark').submodule_search_locations[0])";
  return execFileSync(python(), ["-c", script], { encoding: "utf8" }).trim();
}

/** The path of a jar from Maven. Maven's own client is used where it is installed, since it knows the mirrors. */
export async function mavenJar(group: string, artifact: string, version: string): Promise<string> {
  const name = `${artifact}-${version}.jar`;
  const path = join(CACHE, name);
  if (existsSync(path)) return path;
  mkdirSync(CACHE, { recursive: true });
  try {
    const coordinates = `-Dartifact=${group}:${artifact}:${version}`;
    execFileSync(
      "mvn",
      ["--quiet", "--batch-mode", "dependency:copy", coordinates, `-DoutputDirectory=${CACHE}`],
      {
        cwd: CACHE,
      },
    );
    return path;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
  }
  const url = `https://repo.maven.apache.org/maven2/${group.replaceAll(".", "/")}/${artifact}/${version}/${name}`;
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave status ${response.status}.`);
  writeFileSync(`${path}.part`, Buffer.from(await response.arrayBuffer()));
  renameSync(`${path}.part`, path);
  return path;
}

export function avroJar(): Promise<string> {
  return mavenJar("org.apache.spark", "spark-avro_2.13", VERSION);
}
