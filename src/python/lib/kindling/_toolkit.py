"""The toolkit under Python's names. Each function runs the TypeScript one."""

from collections.abc import Sequence

from pyspark.sql import Column, DataFrame

from ._calls import call

__all__ = [
    "broadcast_join_skewed",
    "change_schema",
    "count_distinct_up_to",
    "dedup_by_all_except",
    "dedup_by_key",
    "dedup_random_n",
    "dedup_top_n",
    "dedup_with_combiner",
    "dedup_with_order",
    "explode_array",
    "flatten",
    "join_skewed",
    "join_with_range",
    "join_with_range_and_dedup",
    "lineage",
    "print_desc",
    "rand_from",
    "record_key",
    "select_minus",
    "select_plus",
    "smv_str_cat",
    "with_desc",
]

ColumnOrName = Column | str
Columns = ColumnOrName | Sequence[ColumnOrName]

BUCKET_WIDTH = 256


def dedup_with_order(df: DataFrame, keys: Columns, order: Columns) -> DataFrame:
    """The first row of each key in this order."""
    return call("dedupWithOrder", df, keys, order)


def dedup_top_n(df: DataFrame, count: int, keys: Columns, order: Columns) -> DataFrame:
    """The first `count` rows of each key in this order."""
    return call("dedupTopN", df, count, keys, order)


def dedup_with_combiner(
    df: DataFrame,
    keys: Columns,
    order_by: Columns,
    descending: bool = True,
    aggregates: Sequence[Column] = (),
    columns: Sequence[str] = (),
    keep_columns: bool = True,
) -> DataFrame:
    """The row of each key with the greatest `order_by`, or the least, found without a sort."""
    return call("dedupWithCombiner", df, keys, order_by, descending, aggregates, columns, keep_columns)


def dedup_by_all_except(df: DataFrame, column: str, aggregate: str = "max") -> DataFrame:
    """One row for the rows that differ only in this column, which is aggregated."""
    return call("dedupByAllExcept", df, column, aggregate)


def dedup_random_n(df: DataFrame, keys: Columns, count: int, seed: int | None = None) -> DataFrame:
    """At most `count` rows of each key, chosen at random."""
    return call("dedupRandomN", df, keys, count, *([] if seed is None else [seed]))


def dedup_by_key(df: DataFrame, *keys: ColumnOrName) -> DataFrame:
    """Any one whole row of each key."""
    return call("dedupByKey", df, *keys)


def join_skewed(
    df: DataFrame,
    other: DataFrame,
    on: Columns,
    shards: int = 30,
    how: str = "inner",
) -> DataFrame:
    """What `join` gives, for when `df` has a few very frequent keys."""
    return call("joinSkewed", df, other, on, shards, how)


def broadcast_join_skewed(
    df: DataFrame,
    skewed: DataFrame,
    key: str,
    hot_keys: int,
    how: str = "inner",
) -> DataFrame:
    """What `join` gives, for when `skewed` has a few very frequent keys."""
    return call("broadcastJoinSkewed", df, skewed, key, hot_keys, how)


def join_with_range(
    df: DataFrame,
    point: ColumnOrName,
    ranges: DataFrame,
    start: ColumnOrName,
    end: ColumnOrName,
    decrease_factor: int = BUCKET_WIDTH,
) -> DataFrame:
    """Joins each row with every range that holds its point, both ends included."""
    return call("joinWithRange", df, point, ranges, start, end, decrease_factor)


def join_with_range_and_dedup(
    df: DataFrame,
    point: ColumnOrName,
    ranges: DataFrame,
    start: ColumnOrName,
    end: ColumnOrName,
    decrease_factor: int = BUCKET_WIDTH,
    narrowest: bool = True,
) -> DataFrame:
    """Like `join_with_range`, with only each row's narrowest range, or its widest."""
    return call("joinWithRangeAndDedup", df, point, ranges, start, end, decrease_factor, narrowest)


def flatten(df: DataFrame, column: str) -> DataFrame:
    """Replaces a struct column with its fields, which come last."""
    return call("flatten", df, column)


def change_schema(df: DataFrame, *names: str) -> DataFrame:
    """Renames every column."""
    return call("changeSchema", df, *names)


def explode_array(df: DataFrame, array: ColumnOrName, prefix: str) -> DataFrame:
    """Adds a column for each position of an array."""
    return call("explodeArray", df, array, prefix)


def select_plus(df: DataFrame, *columns: ColumnOrName) -> DataFrame:
    """All the columns, and then these."""
    return call("selectPlus", df, *columns)


def select_minus(df: DataFrame, *columns: ColumnOrName) -> DataFrame:
    """All the columns but these, which must exist."""
    return call("selectMinus", df, *columns)


def with_desc(df: DataFrame, descriptions: dict[str, str]) -> DataFrame:
    """Describes columns, in their metadata."""
    return call("withDesc", df, descriptions)


def print_desc(df: DataFrame) -> None:
    """Prints each column's description, in the shell."""
    call("printDesc", df)


def lineage(df: DataFrame, column: ColumnOrName) -> list[str]:
    """The names of the source columns from which this column is computed."""
    return call("lineage", df, column)


def count_distinct_up_to(column: ColumnOrName, limit: int) -> Column:
    """The number of different values, counted no further than `limit`."""
    return call("kindling:countDistinctUpTo", column, limit)


def smv_str_cat(*columns: ColumnOrName) -> Column:
    """Joins the values as text, and reads null as empty."""
    return call("kindling:smvStrCat", *columns)


def record_key(*columns: ColumnOrName) -> Column:
    """A 128-bit hash of the values, in hex."""
    return call("kindling:recordKey", *columns)


def rand_from(seed: int, *columns: ColumnOrName) -> Column:
    """A number from 0 up to 1 that depends only on the seed and these values."""
    return call("kindling:randFrom", seed, *columns)
