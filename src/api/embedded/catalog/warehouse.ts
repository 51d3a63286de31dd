import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import type { StructType } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { typeFromJson, typeToJson } from "../../../plan/type-json.ts";
import { localPath } from "../../../sources/files/paths.ts";
import { isEmptyFolder, recoverWrites } from "../../../sources/files/staging.ts";
import type { Database, Entry, Place, Stored } from "./entries.ts";
import { DEFAULT_DATABASE } from "./entries.ts";

/** Readers of data skip a file whose name starts with an underscore. */
export const DESCRIPTION_FILE = "_kindling_table.json";
const DATABASE_FILE = "_kindling_database.json";
const FORMAT_VERSION = 1;
/** Spark's rule. It also keeps a name from being a path. */
const VALID_NAME = /^\w+$/;

/**
 * The lasting tables, views and databases, in Spark's layout: `sales/` and `shop.db/buyers/`.
 * Only a folder that holds a description is Kindling's. No other is ever replaced or removed.
 */
export class Warehouse {
  readonly root: string;

  constructor(location: string) {
    this.root = localPath(location);
  }

  databaseFolder(database: string): string {
    return database === DEFAULT_DATABASE ? this.root : join(this.root, `${validName(database)}.db`);
  }

  folderOf({ database, name }: Place): string {
    return join(this.databaseFolder(database), validName(name));
  }

  findDatabase(name: string): Database | undefined {
    if (name === DEFAULT_DATABASE) return { comment: "default database", properties: {} };
    if (!VALID_NAME.test(name)) return undefined;
    return readDescription(join(this.databaseFolder(name), DATABASE_FILE)) as Database | undefined;
  }

  databases(): string[] {
    const names = foldersIn(this.root).flatMap((folder) => /^(.+)\.db$/.exec(folder)?.[1] ?? []);
    return [...new Set([DEFAULT_DATABASE, ...names])].filter((name) => this.findDatabase(name)).sort();
  }

  saveDatabase(name: string, database: Database): void {
    writeDescription(this.databaseFolder(name), DATABASE_FILE, versioned(database));
  }

  /** Its tables must be dropped first. What is not Kindling's stays. */
  dropDatabase(name: string): void {
    removeDescription(this.databaseFolder(name), DATABASE_FILE);
  }

  find(place: Place): Entry<Stored> | undefined {
    if (!VALID_NAME.test(place.name) || !this.findDatabase(place.database)) return undefined;
    const folder = this.folderOf(place);
    recoverWrites(folder);
    const file = join(folder, DESCRIPTION_FILE);
    const json = readDescription(file);
    if (!json) return undefined;
    if ((json.kind !== "table" && json.kind !== "view") || !json.schema) throw damaged(file);
    const content = { ...json, schema: typeFromJson(json.schema) as StructType } as Stored;
    return { database: place.database, name: place.name, content };
  }

  entries(database: string): Entry<Stored>[] {
    recoverWrites(this.databaseFolder(database));
    return this.names(database).flatMap((name) => this.find({ database, name }) ?? []);
  }

  /** Of the tables and views, without reading their descriptions. */
  names(database: string): string[] {
    const folder = this.databaseFolder(database);
    return foldersIn(folder).filter((name) => fs.existsSync(join(folder, name, DESCRIPTION_FILE)));
  }

  /** Throws unless a new table can have this place's folder. */
  checkVacant(place: Place): void {
    const folder = this.folderOf(place);
    if (!fs.existsSync(folder) || isEmptyFolder(folder)) return;
    throw new KindlingError(
      "LOCATION_ALREADY_EXISTS",
      `${folder} exists and is not a table of Kindling's, so it is left alone. Move it, or choose another name.`,
    );
  }

  save({ content, ...place }: Entry<Stored>): void {
    writeDescription(this.folderOf(place), DESCRIPTION_FILE, descriptionText(content));
  }

  rename(from: Entry<Stored>, to: Place): void {
    this.checkVacant(to);
    const [source, target] = [this.folderOf(from), this.folderOf(to)];
    if (ownsFiles(from.content)) return moveFolder(source, target);
    this.save({ ...to, content: from.content });
    this.drop(from);
  }

  drop(entry: Entry<Stored>): void {
    if (ownsFiles(entry.content)) removeFolder(this.folderOf(entry));
    else removeDescription(this.folderOf(entry), DESCRIPTION_FILE);
  }
}

/** Only a managed table does. An external one's files stay, even if they lie beside its description. */
export function ownsFiles(content: Stored): boolean {
  return content.kind === "table" && content.location === undefined;
}

function removeDescription(folder: string, name: string): void {
  changing(folder, () => {
    fs.rmSync(join(folder, name));
    if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
  });
}

export function makeFolder(folder: string): void {
  changing(folder, () => fs.mkdirSync(folder, { recursive: true }));
}

export function moveFolder(from: string, to: string): void {
  makeFolder(dirname(to));
  changing(to, () => fs.renameSync(from, to));
}

/** The folder is first given a hidden name, so that a kill never leaves half of it in sight. */
export function removeFolder(folder: string): void {
  const hidden = join(folder, "..", `.kindling-dropped-${randomUUID()}`);
  changing(folder, () => {
    fs.renameSync(folder, hidden);
    fs.rmSync(hidden, { recursive: true, force: true });
  });
}

/** Each call gives a new revision. */
export function descriptionText(content: Stored): string {
  return versioned({
    ...content,
    revision: randomUUID(),
    schema: typeToJson(content.schema),
    query: undefined,
  });
}

export function foldersIn(folder: string): string[] {
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  const entries = fs.readdirSync(folder, { withFileTypes: true });
  return entries.flatMap((entry) => (entry.isDirectory() || entry.isSymbolicLink() ? entry.name : [])).sort();
}

function validName(name: string): string {
  if (VALID_NAME.test(name)) return name;
  throw new KindlingError(
    "INVALID_SCHEMA_OR_RELATION_NAME",
    `${JSON.stringify(name)} cannot name a table or database. Use letters, digits and _.`,
  );
}

function versioned(description: object): string {
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...description }, undefined, 2)}\n`;
}

function readDescription(file: string): Record<string, unknown> | undefined {
  if (!fs.existsSync(file)) return undefined;
  let json: Record<string, unknown>;
  try {
    json = { ...(JSON.parse(fs.readFileSync(file, "utf8")) as object) };
  } catch (cause) {
    throw damaged(file, cause);
  }
  const { formatVersion, ...description } = json;
  if (formatVersion === FORMAT_VERSION) return description;
  if (typeof formatVersion !== "number") throw damaged(file);
  throw new KindlingError(
    "UNSUPPORTED_TABLE_FORMAT_VERSION",
    `${file} has format version ${formatVersion}, and this Kindling reads version ${FORMAT_VERSION}. Upgrade Kindling.`,
  );
}

function damaged(file: string, cause?: unknown): KindlingError {
  return new KindlingError(
    "CORRUPT_TABLE_DESCRIPTION",
    `${file} cannot be read as a description. Restore it, or read the folder's files with spark.read.`,
    { cause },
  );
}

function writeDescription(folder: string, name: string, text: string): void {
  const draft = join(folder, `.kindling-draft-${randomUUID()}`);
  changing(folder, () => {
    fs.mkdirSync(folder, { recursive: true });
    try {
      fs.writeFileSync(draft, text, { flush: true });
      fs.renameSync(draft, join(folder, name));
    } finally {
      fs.rmSync(draft, { force: true });
    }
  });
}

function changing(path: string, change: () => void): void {
  try {
    change();
  } catch (cause) {
    const { code = "an unknown error" } = cause as NodeJS.ErrnoException;
    throw new KindlingError(
      "WAREHOUSE_WRITE_FAILED",
      `${path} could not be changed (${code}). Check its permissions and the disk's space.`,
      { cause },
    );
  }
}
