/** How a key of metadata follows the data, where that is not Spark's way, which is through renames only. */
export type LabelRule = "derived" | "never" | ((values: unknown[]) => unknown);

export type LabelRules = ReadonlyMap<string, LabelRule>;
