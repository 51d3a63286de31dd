"""The functions that give one value a row: `udf`, `pandas_udf` and `arrow_udf`."""

import collections

import pandas as pd
import pyarrow as pa
from pyspark.util import PythonEvalType as Eval

from .conversion import expect, read_batch, write_batch
from .pickled import fitted


def runner(task):
    """A function from the Arrow stream of a batch of arguments to that of the results for some of its rows."""
    if task.eval_type not in RUNNERS:
        raise NotImplementedError(f"Functions of PySpark's eval type {task.eval_type} are not implemented.")
    compute = RUNNERS[task.eval_type](task)

    def run(stream, start, end):
        batch = read_batch(stream)[start:end]
        results = compute(batch)
        if len(results) != batch.num_rows:
            raise ValueError(f"The function gave {len(results)} values for {batch.num_rows} rows.")
        if isinstance(results, pa.ChunkedArray):
            results = results.combine_chunks()
        return write_batch(pa.record_batch([results], ["result"]))

    return run


def call_on_rows(task, batch):
    function = task.call if task.keywords else task.function
    columns = task.to_values(batch)
    if len(columns) == 1:
        return [function(value) for value in columns[0]]
    rows = zip(*columns) if columns else [()] * batch.num_rows
    return [function(*row) for row in rows]


def on_rows(task):
    return lambda batch: task.from_values(call_on_rows(task, batch))


def on_pickled_rows(task):
    return lambda batch: task.from_values([fitted(value, task.type) for value in call_on_rows(task, batch)])


class Pandas:
    @staticmethod
    def arguments(task, batch, schema):
        return task.to_series(batch, schema, df_for_struct=True)

    @staticmethod
    def result(task, value):
        is_like_series = hasattr(value, "__len__") and not isinstance(value, pd.DataFrame)
        return task.from_series(
            expect(pd.Series(value) if is_like_series else value, pd.Series, pd.DataFrame)
        )

    @staticmethod
    def aggregates(task, values):
        return task.from_series(pd.Series(values))


class Arrow:
    @staticmethod
    def arguments(task, batch, schema):
        return batch.columns

    @staticmethod
    def result(task, value):
        return expect(value, pa.Array, pa.ChunkedArray).cast(task.arrow_type)

    @staticmethod
    def aggregates(task, values):
        return task.from_values(
            [value.as_py() if isinstance(value, pa.Scalar) else value for value in values]
        )


def one_or_tuple(args):
    return args[0] if len(args) == 1 else tuple(args)


def on_batches(form):
    return lambda task: lambda batch: form.result(task, task.call(*form.arguments(task, batch, task.schema)))


def on_iterator(form):
    """The function is kept suspended between batches, so that what it sets up before its loop is set up once."""

    def make(task):
        waiting = collections.deque()
        outputs = iter(())

        def inputs():
            # A function that reads ahead finds the end, and is started again for the next batch.
            while waiting:
                yield waiting.popleft()

        def compute(batch):
            nonlocal outputs
            waiting.clear()
            waiting.append(one_or_tuple(form.arguments(task, batch, task.schema)))
            parts = take_rows(task, form, outputs, batch.num_rows)
            if waiting and not parts:
                outputs = iter(task.function(inputs()))
                parts = take_rows(task, form, outputs, batch.num_rows)
            return pa.chunked_array(parts, task.arrow_type)

        return compute

    return make


def take_rows(task, form, outputs, count):
    parts = []
    for output in outputs:
        parts.append(form.result(task, output))
        count -= len(parts[-1])
        if count <= 0:
            break
    return parts


def on_groups(form, takes_iterator=False):
    """Each row of the batch holds a group's rows as a list of structs."""

    def make(task):
        schema = task.schema[0].dataType.elementType

        def aggregate(group):
            args = form.arguments(task, pa.RecordBatch.from_struct_array(group.values), schema)
            return task.function(iter([one_or_tuple(args)])) if takes_iterator else task.call(*args)

        return lambda batch: form.aggregates(task, [aggregate(group) for group in batch.column(0)])

    return make


RUNNERS = {
    Eval.SQL_BATCHED_UDF: on_pickled_rows,
    Eval.SQL_ARROW_BATCHED_UDF: on_rows,
    Eval.SQL_SCALAR_PANDAS_UDF: on_batches(Pandas),
    Eval.SQL_SCALAR_ARROW_UDF: on_batches(Arrow),
    Eval.SQL_SCALAR_PANDAS_ITER_UDF: on_iterator(Pandas),
    Eval.SQL_SCALAR_ARROW_ITER_UDF: on_iterator(Arrow),
    Eval.SQL_GROUPED_AGG_PANDAS_UDF: on_groups(Pandas),
    Eval.SQL_GROUPED_AGG_ARROW_UDF: on_groups(Arrow),
    Eval.SQL_GROUPED_AGG_PANDAS_ITER_UDF: on_groups(Pandas, takes_iterator=True),
    Eval.SQL_GROUPED_AGG_ARROW_ITER_UDF: on_groups(Arrow, takes_iterator=True),
}
