// Spark's and Parquet's binary form of a variant. A column holds the length of the value in four bytes, the
// value, and then the metadata, which is the dictionary of field names.

export const LENGTH_SIZE = 4;
export const METADATA_VERSION = 1;
export const MAX_SHORT_STRING = 63;

/** The low two bits of a value's first byte. */
export const BASIC = { primitive: 0, shortString: 1, object: 2, array: 3 } as const;

/** The other six bits, for a primitive. */
export const PRIMITIVE = {
  null: 0,
  true: 1,
  false: 2,
  int8: 3,
  int16: 4,
  int32: 5,
  int64: 6,
  double: 7,
  decimal4: 8,
  decimal8: 9,
  decimal16: 10,
  date: 11,
  timestamp: 12,
  timestampNtz: 13,
  float: 14,
  binary: 15,
  string: 16,
} as const;
