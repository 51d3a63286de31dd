/**
 * A value held exactly, as literals, kernels and results hold it. Only its type gives it meaning:
 *
 * | Type                                  | Held as                                     |
 * | ------------------------------------- | ------------------------------------------- |
 * | byte, short, int, float, double       | `number`                                    |
 * | long                                  | `bigint`                                    |
 * | decimal                               | `bigint`, unscaled                          |
 * | date                                  | `number` of days since 1970                 |
 * | timestamp, timestamp_ntz              | `bigint` of microseconds since 1970         |
 * | timestamp of 7 to 9 digits            | `bigint` of nanoseconds since 1970          |
 * | time                                  | `bigint` of nanoseconds since midnight      |
 * | day-time interval                     | `bigint` of microseconds                    |
 * | year-month interval                   | `number` of months                          |
 * | calendar interval                     | `[months, days, microseconds]`              |
 * | binary, variant                       | `Uint8Array`                                |
 * | array, struct                         | an array of the elements or fields          |
 * | map                                   | an array of `[key, value]`                  |
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | readonly Value[];

export type CalendarInterval = readonly [months: number, days: number, microseconds: bigint];
export type MapEntry = readonly [key: Value, value: Value];
