export interface UnimplementedFamily {
  readonly names: readonly string[];
  /** In the DataFrame API, a JavaScript string after the first argument is a value and not a column's name. */
  readonly takesPlainOptions?: boolean;
  /** Spark's DataFrame API has no function for them. */
  readonly isSqlOnly?: boolean;
}

function combinations(prefix: string, stems: readonly string[], suffixes: readonly string[]): string[] {
  return stems.flatMap((stem) => suffixes.map((suffix) => `${prefix}_${stem}_${suffix}`));
}

const KLL_STEMS = [
  "merge_agg",
  "sketch_agg",
  "sketch_get_n",
  "sketch_get_quantile",
  "sketch_get_rank",
  "sketch_merge",
  "sketch_to_string",
];
const TUPLE_STEMS = [
  "difference",
  "difference_theta",
  "intersection",
  "intersection_agg",
  "intersection_theta",
  "sketch_agg",
  "sketch_estimate",
  "sketch_summary",
  "sketch_theta",
  "union",
  "union_agg",
  "union_theta",
];

/** The functions that Spark has and Kindling refuses by name, under the headings of the reference. */
export const unimplementedFamilies: Readonly<Record<string, UnimplementedFamily>> = {
  Sketches: {
    names: [
      "approx_top_k",
      "approx_top_k_accumulate",
      "approx_top_k_combine",
      "approx_top_k_estimate",
      "count_min_sketch",
      "hll_sketch_agg",
      "hll_sketch_estimate",
      "hll_union",
      "hll_union_agg",
      "theta_difference",
      "theta_intersection",
      "theta_intersection_agg",
      "theta_sketch_agg",
      "theta_sketch_estimate",
      "theta_union",
      "theta_union_agg",
      ...combinations("kll", KLL_STEMS, ["bigint", "double", "float"]),
      ...combinations("tuple", TUPLE_STEMS, ["double", "integer"]),
    ],
  },
  Geospatial: { names: ["st_asbinary", "st_geogfromwkb", "st_geomfromwkb", "st_setsrid", "st_srid"] },
  "Protobuf values": {
    takesPlainOptions: true,
    names: ["from_protobuf", "to_protobuf"],
  },
  Collations: { takesPlainOptions: true, names: ["collate"] },
  "JVM reflection": { names: ["java_method", "reflect", "try_reflect"] },
  "Metric views": { isSqlOnly: true, names: ["measure"] },
};

const UNIMPLEMENTED = new Set(Object.values(unimplementedFamilies).flatMap(({ names }) => names));

/** Whether Spark has a function of this name that Kindling lacks. */
export function isUnimplemented(name: string): boolean {
  return UNIMPLEMENTED.has(name);
}
