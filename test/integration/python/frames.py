"""PySpark's own API."""

import datetime
import decimal
import tempfile

import pandas as pd
from pyspark import errors
from pyspark.ml.linalg import Vectors
from pyspark.sql import Observation, Row, Window
from pyspark.sql import functions as F
from pyspark.sql.types import StringType

from support import Case, people, spark


class Frames(Case):
    def test_every_type_comes_back_as_it_went(self):
        schema = """b boolean, t tinyint, l long, f float, d decimal(30, 2), s string, y binary, day date, at timestamp,
            local timestamp_ntz, span interval day to second, a array<int>, m map<string, int>, r struct<x: string>"""
        moment = datetime.datetime(2026, 1, 2, 3, 4, 5, 678901)
        full = (
            True,
            -1,
            2**63 - 1,
            0.5,
            decimal.Decimal("-1.25"),
            "名",
            b"\0",
            moment.date(),
            moment,
            moment,
        )
        full += (datetime.timedelta(days=1, microseconds=2), [1, None], {"k": None}, Row(x="y"))
        rows = [full, (None,) * len(full)]
        self.assertRows(spark.createDataFrame(rows, schema), rows)

    def test_a_time_comes_back_from_rows_literals_and_functions(self):
        clock = datetime.time(3, 4, 5, 678901)
        frame = spark.createDataFrame([(clock,)], "t time")
        same = F.udf(lambda value: value, "time")
        self.assertRows(frame.select("t", F.lit(clock), same("t")), [(clock, clock, clock)])

    def test_large_frames_go_both_ways_through_pandas(self):
        count = 300_000
        sent = pd.DataFrame(
            {"n": range(count), "text": [None if n % 7 == 0 else f"é{n}" for n in range(count)]}
        )
        pd.testing.assert_frame_equal(spark.createDataFrame(sent).orderBy("n").toPandas(), sent)

    def test_a_result_of_many_responses_is_whole_and_may_be_left_early(self):
        numbers = spark.range(3_000_000).withColumn("pair", F.array("id", F.lit(None)))
        table = numbers.toArrow()
        self.assertEqual((table.num_rows, table["pair"][-1].as_py()), (3_000_000, [2_999_999, None]))
        self.assertEqual(next(numbers.toLocalIterator()).id, 0)

    def test_columns_keep_their_frames_in_joins_and_windows(self):
        left = people()
        right = left.groupBy("id").agg(F.max("age").alias("age"))
        joined = left.join(right, left.id == right.id).select(left.name, right.age - left.age)
        self.assertRows(joined, [("Ann", 17), ("Annabel", 0), ("Bo", 0)])
        running = F.sum("age").over(Window.orderBy("age").rowsBetween(-1, 0))
        self.assertRows(left.select(running), [(17,), (51,), (85,)])

    def test_functions_whose_calls_differ_from_sqls(self):
        values = spark.createDataFrame([(1, None), (2, 3), (3, 4)], "n int, v int")
        second = F.nth_value("v", 2, ignoreNulls=True).over(Window.orderBy("n"))
        self.assertRows(values.select(second), [(None,), (None,), (4,)])
        self.assertRows(values.agg(F.product("v")), [(12.0,)])

    def test_a_long_chain_is_taken(self):
        frame = spark.range(1)
        for _ in range(150):
            frame = frame.withColumn("id", F.col("id") + 1)
        self.assertRows(frame, [(150,)])

    def test_sql_takes_parameters_and_frames(self):
        query = spark.sql("SELECT name FROM {people} WHERE age > :age", {"age": 40}, people=people())
        self.assertRows(query, [("Annabel",)])
        self.assertEqual([table.name for table in spark.catalog.listTables(pattern="_pyspark*")], [])

    def test_a_command_runs_once(self):
        spark.sql("CREATE TABLE once (n INT) USING parquet")
        self.addCleanup(spark.sql, "DROP TABLE once")
        spark.sql("INSERT INTO once VALUES (1)").collect()
        self.assertRows(spark.table("once"), [(1,)])

    def test_commands_that_run_aside_take_effect_once(self):
        with tempfile.TemporaryDirectory() as empty:
            spark.sql(f"CREATE TABLE placed USING parquet LOCATION '{empty}' AS SELECT 1 AS n")
            spark.sql("INSERT INTO placed SELECT n + 1 FROM placed")
            spark.sql("CACHE TABLE kept AS SELECT * FROM placed")
            self.assertRows(spark.table("kept"), [(1,), (2,)])
            spark.sql("DROP VIEW kept")
            spark.sql("DROP TABLE placed")

    def test_files_are_written_and_read(self):
        for format in ("parquet", "json", "csv"):
            with tempfile.TemporaryDirectory() as folder:
                people().write.mode("overwrite").partitionBy("id").format(format).save(
                    folder, header=True if format == "csv" else None
                )
                found = spark.read.load(
                    folder, format, "name string, age int, id int", header=True if format == "csv" else None
                )
                self.assertRows(found.where("id = 2"), [("Bo", 17, 2)])

    def test_the_catalog_lists_and_changes_tables(self):
        catalog = spark.catalog
        people().writeTo("staff").create()
        people().write.insertInto("staff")
        with self.assertRaisesRegex(Exception, "UNSUPPORTED_FEATURE.TABLE_OPERATION"):
            people().mergeInto("staff", F.lit(True)).whenMatched().delete().merge()
        self.assertEqual(spark.table("staff").count(), 6)
        self.assertEqual(catalog.getTable("staff").tableType, "MANAGED")
        self.assertEqual(
            [column.dataType for column in catalog.listColumns("staff")], ["int", "string", "int"]
        )
        self.assertEqual([database.name for database in catalog.listDatabases()], ["default"])
        self.assertRows(catalog.createTable("empty", source="parquet", schema=people().schema), [])
        for name in ("staff", "empty"):
            catalog.dropTable(name)
            self.assertFalse(catalog.tableExists(name))

    def test_settings_change_answers(self):
        divided = spark.range(1).select(1 / F.col("id"))
        self.assertFails(errors.ArithmeticException, "DIVIDE_BY_ZERO", divided.collect)
        spark.conf.set("spark.sql.ansi.enabled", False)
        self.addCleanup(spark.conf.unset, "spark.sql.ansi.enabled")
        self.assertEqual(spark.conf.get("spark.sql.ansi.enabled"), "false")
        self.assertRows(divided, [(None,)])

    def test_errors_have_sparks_classes(self):
        self.assertFails(errors.ParseException, "PARSE_SYNTAX_ERROR", lambda: spark.sql("SELEC 1"))
        self.assertFails(
            errors.AnalysisException, "UNRESOLVED_COLUMN.WITH_SUGGESTION", people().select("nme").collect
        )
        self.assertFails(errors.AnalysisException, "TABLE_OR_VIEW_NOT_FOUND", spark.table("absent").count)
        earlier = spark.read.option("versionAsOf", 1).table("from_shell")
        self.assertFails(errors.AnalysisException, "UNSUPPORTED_FEATURE.TIME_TRAVEL", earlier.collect)
        for to, exception in {"int": errors.NumberFormatException, "date": errors.DateTimeException}.items():
            self.assertFails(exception, "CAST_INVALID_INPUT", people().select(F.col("name").cast(to)).collect)
        with self.assertRaisesRegex(errors.SparkRuntimeException, "é{9000}"):
            spark.range(1).select(F.raise_error("é" * 9000)).collect()

    def test_a_cached_frame_is_computed_once(self):
        frame = spark.range(3).select(F.expr("uuid()").alias("key")).cache()
        self.assertEqual(frame.collect(), frame.select(frame.key).collect())
        self.assertTrue(frame.storageLevel.useMemory)
        self.assertFalse(frame.unpersist().storageLevel.useMemory)

    def test_an_observation_gets_its_metrics(self):
        observation = Observation("ages")
        people().observe(observation, F.max("age").alias("oldest")).collect()
        self.assertEqual(observation.get, {"oldest": 51})


class Refusals(Case):
    def test_what_is_not_handled_is_not_implemented(self):
        actions = [
            lambda: spark.readStream.format("rate").load().schema,
            lambda: spark.addArtifact(__file__, pyfile=True),
            lambda: people().select(F.col("name").cast(StringType("UNICODE"))).collect(),
            lambda: spark.createDataFrame([(Vectors.dense(1.0),)]).collect(),
        ]
        for action in actions:
            with self.assertRaisesRegex(Exception, "NOT_IMPLEMENTED"):
                action()

    def test_a_field_of_a_newer_protocol_is_not_implemented(self):
        plan = spark.range(1)._plan.to_proto(spark.client)
        plan.root.range.MergeFromString(b"\xf8\x06\x01")
        self.assertFails(
            errors.UnsupportedOperationException, "NOT_IMPLEMENTED", lambda: spark.client.to_table(plan, {})
        )
