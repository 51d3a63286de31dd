const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";

/** Hive's name for the folder of one value. */
export function partitionFolder(column: string, value: string | null): string {
  return `${escape(column)}=${value === null ? NULL_PARTITION : escape(value)}`;
}

export interface PartitionName {
  readonly column: string;
  /** As the folder spells it. */
  readonly escaped: string;
  readonly value: string | null;
}

export function parsePartitionFolder(folder: string): PartitionName | undefined {
  const at = folder.indexOf("=");
  if (at < 1) return undefined;
  const escaped = folder.slice(at + 1);
  return {
    column: unescape(folder.slice(0, at)),
    escaped,
    value: escaped === NULL_PARTITION ? null : unescape(escaped),
  };
}

function escape(text: string): string {
  return text.replace(/[^ -~\x80-\uffff]|["#%'*/:=?\\{[\]^]/g, (character) => {
    return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  });
}

function unescape(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}
