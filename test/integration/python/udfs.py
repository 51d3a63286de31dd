"""PySpark's own functions."""

import os
import time
import unittest
from typing import Iterator

import pandas as pd
import pyarrow as pa
from pyspark import errors
from pyspark.sql import Window
from pyspark.sql import functions as F

from support import Case, people, spark

MANY = 10_000


class Udfs(Case):
    def test_udf(self):
        for uses_arrow in (True, False):
            label = F.udf(lambda name, age: {"text": f"{name}:{age}"}, "text string", useArrow=uses_arrow)
            self.assertRows(people().where("id = 2").select(label("name", age="age").text), [("Bo:17",)])
        self.assertRows(spark.range(2).select(F.udf(lambda: 7, "int")()), [(7,), (7,)])

    def test_without_arrow_a_value_of_another_type_is_null(self):
        mixed = F.udf(lambda: [1, 1.5, 2**32 + 2], "array<int>", useArrow=False)
        self.assertRows(spark.range(1).select(mixed()), [([1, None, 2],)])

    def test_map_in_arrow_takes_columns_by_position(self):
        swapped = spark.range(0, 1, 1, 1).mapInArrow(
            lambda _: iter([pa.record_batch({"b": [1], "a": [2]})]), "a long, b long"
        )
        self.assertRows(swapped, [(1, 2)])

    def test_a_registered_udf_serves_sql(self):
        spark.udf.register("parity", lambda n: n % 2, "int")
        counts = spark.sql(f"SELECT parity(id), count(*) FROM range({MANY}) GROUP BY parity(id)")
        self.assertRows(counts, [(0, MANY // 2), (1, MANY // 2)])

    def test_pandas_udfs(self):
        @F.pandas_udf("long")
        def squared(numbers: pd.Series) -> pd.Series:
            return numbers * numbers

        @F.pandas_udf("long")
        def negated(batches: Iterator[pd.Series]) -> Iterator[pd.Series]:
            for numbers in batches:
                yield -numbers

        total = spark.range(MANY).agg(F.sum(negated(squared("id"))))
        self.assertRows(total, [(-sum(n * n for n in range(MANY)),)])

    def test_a_pandas_aggregate_serves_groups_and_windows(self):
        @F.pandas_udf("double")
        def mean(values: pd.Series) -> float:
            return values.mean()

        self.assertRows(people().groupBy("id").agg(mean("age")), [(1, 42.5), (2, 17.0)])
        self.assertRows(
            people().select(mean("age").over(Window.partitionBy("id"))), [(42.5,), (42.5,), (17.0,)]
        )

    def test_maps_stream_batches_and_may_read_other_functions(self):
        def odd(batches):
            for batch in batches:
                yield batch.filter(pa.array([n % 2 == 1 for n in batch["n"].to_pylist()]))

        def halved(frames):
            for frame in frames:
                yield frame // 2

        numbers = spark.range(MANY).select(F.udf(lambda n: n + 1, "long")("id").alias("n"))
        mapped = numbers.mapInArrow(odd, "n long").mapInPandas(halved, "n long")
        self.assertRows(mapped.agg(F.sum("n")), [(sum(range(MANY // 2)),)])

    def test_groups_and_cogroups(self):
        numbers = spark.range(MANY).withColumn("key", F.col("id") % 3)
        sizes = numbers.groupBy("key").applyInPandas(
            lambda key, rows: pd.DataFrame([(*key, len(rows))]), "key long, n long"
        )
        self.assertRows(sizes, [(0, 3334), (1, 3333), (2, 3333)])
        paired = numbers.groupBy("key").cogroup(people().groupBy(F.col("id").cast("long")))
        both = paired.applyInArrow(
            lambda left, right: pa.table({"l": [len(left)], "r": [len(right)]}), "l long, r long"
        )
        self.assertRows(both, [(3334, 0), (3333, 2), (3333, 1)])


class Failures(Case):
    def test_an_exception_carries_its_traceback(self):
        with self.assertRaisesRegex(errors.PythonException, r"(?s)udfs\.py.*ZeroDivisionError"):
            spark.range(1).select(F.udf(lambda n: 1 // n)("id")).collect()

    def test_a_crash_fails_one_query(self):
        crashing = spark.range(1).select(F.udf(lambda n: os._exit(3))("id"))
        self.assertFails(errors.PySparkException, "PYTHON_WORKER_CRASHED", crashing.collect)
        self.assertRows(spark.range(1).select(F.udf(lambda n: n + 1, "int")("id")), [(1,)])

    def test_a_failure_of_a_maps_input_is_its_own(self):
        failing = (
            spark.range(MANY)
            .select((1 / (F.col("id") - 5000)).alias("n"))
            .mapInArrow(lambda each: each, "n double")
        )
        self.assertFails(errors.ArithmeticException, "DIVIDE_BY_ZERO", failing.collect)


class Sharing(Case):
    @unittest.skipIf(os.cpu_count() < 2, "There is no core for a second worker.")
    def test_a_slow_function_is_shared_among_workers_and_keeps_its_rows_in_order(self):
        @F.arrow_udf("id long, worker int")
        def slow(ids):
            time.sleep(0.2)
            return pa.StructArray.from_arrays([ids, pa.array([os.getpid()] * len(ids))], ["id", "worker"])

        rows = spark.range(20_000).select("id", slow("id").alias("got"))
        summary = rows.agg(F.count_if(F.col("id") != F.col("got.id")), F.count_distinct("got.worker"))
        for _ in range(10):
            misplaced, workers = summary.first()
            self.assertEqual(misplaced, 0)
            if workers > 1:
                return
        self.fail("Only one worker ever ran it.")
