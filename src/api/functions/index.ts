// The `functions` namespace. A function is written by hand only where its form differs from SQL's.
export * from "./builtins.generated.ts";
export * from "./aggregates.ts";
export * from "./closures.ts";
export * from "./collections.ts";
export * from "./columns.ts";
export * from "./datetime.ts";
export * from "./formats.ts";
export * from "./numbers.ts";
export * from "./partitioning.ts";
export * from "./strings.ts";
export * from "./toolkit.ts";
