"""The functions from batches to batches: `mapInArrow`, `mapInPandas`, `applyInArrow` and `applyInPandas`."""

import inspect
import itertools

import numpy as np
import pandas as pd
import pyarrow as pa
from pyspark.sql.types import StructType
from pyspark.util import PythonEvalType as Eval

from .conversion import expect, read_batch, write_batch

SIDES = ("left", "right")


def run(task, streams):
    """Gives an Arrow stream for each batch of the result."""
    for batch in RUNNERS[task.eval_type](task, map(read_batch, streams)):
        if batch.num_rows > 0:
            yield write_batch(batch)


class Pandas:
    @staticmethod
    def table(task, rows, schema):
        return pd.concat(task.to_series(rows, schema), axis=1)

    @staticmethod
    def key(task, row, schema):
        return tuple(series[0] for series in task.to_series(row, schema))

    @staticmethod
    def pieces(table):
        return iter([table])

    @staticmethod
    def batches(task, result):
        if len(expect(result, pd.DataFrame)) == 0:
            return []
        if all(isinstance(name, str) for name in result.columns):
            check_names(task, result.columns)
        return [pa.RecordBatch.from_struct_array(task.from_series(result))]


class Arrow:
    @staticmethod
    def table(task, rows, schema):
        return rows

    @staticmethod
    def key(task, row, schema):
        return tuple(column[0] for column in row.columns)

    @staticmethod
    def pieces(table):
        return iter(table.to_batches())

    @staticmethod
    def batches(task, result):
        return (
            result.to_batches()
            if isinstance(expect(result, pa.RecordBatch, pa.Table), pa.Table)
            else [result]
        )


def check_names(task, names):
    if set(names) != set(task.type.names):
        raise ValueError(
            f"The function gave the columns {list(names)}, but the schema has {task.type.names}."
        )


def on_partition(form):
    def apply(task, batches):
        for result in task.function(form.table(task, batch, task.schema) for batch in batches):
            # Only here does Spark take Arrow's columns by position, whatever their names.
            yield from (batch.rename_columns(task.type.names) for batch in form.batches(task, result))

    return apply


def on_groups(form, takes_iterator=False):
    """The input's columns are the group's number, the key's, and a struct for each side."""

    def apply(task, batches):
        sides = [field for field in task.schema if field.name in SIDES]
        keys = StructType(task.schema.fields[1 : -len(sides)])
        takes_key = len(inspect.getfullargspec(task.function).args) > len(sides)
        for group in groups_in(batches):
            args = [form.table(task, rows_of(group.column(side.name)), side.dataType) for side in sides]
            if takes_iterator:
                args = [form.pieces(table) for table in args]
            if takes_key:
                args.insert(0, form.key(task, group.slice(0, 1).select(keys.names), keys) if keys else ())
            results = task.function(*args)
            for result in results if takes_iterator else [results]:
                yield from form.batches(task, result)

    return apply


def groups_in(batches):
    for _, pieces in itertools.groupby(pieces_of(batches), key=lambda piece: piece.column(0)[0].as_py()):
        yield pa.Table.from_batches(list(pieces))


def pieces_of(batches):
    """Cuts the batches where the group changes."""
    for batch in batches:
        starts = [0, *(np.flatnonzero(np.diff(batch.column(0).to_numpy())) + 1), batch.num_rows]
        for start, end in zip(starts, starts[1:]):
            yield batch.slice(start, end - start)


def rows_of(side):
    return pa.Table.from_batches([pa.RecordBatch.from_struct_array(side.drop_null().combine_chunks())])


RUNNERS = {
    Eval.SQL_MAP_ARROW_ITER_UDF: on_partition(Arrow),
    Eval.SQL_MAP_PANDAS_ITER_UDF: on_partition(Pandas),
    Eval.SQL_GROUPED_MAP_ARROW_UDF: on_groups(Arrow),
    Eval.SQL_GROUPED_MAP_PANDAS_UDF: on_groups(Pandas),
    Eval.SQL_GROUPED_MAP_ARROW_ITER_UDF: on_groups(Arrow, takes_iterator=True),
    Eval.SQL_GROUPED_MAP_PANDAS_ITER_UDF: on_groups(Pandas, takes_iterator=True),
    Eval.SQL_COGROUPED_MAP_ARROW_UDF: on_groups(Arrow),
    Eval.SQL_COGROUPED_MAP_PANDAS_UDF: on_groups(Pandas),
}
