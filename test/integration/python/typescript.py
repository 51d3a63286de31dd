"""TypeScript from Python. The functions are in helpers.ts."""

import datetime
import decimal
import os

import kindling
from pyspark import errors
from pyspark.sql import functions as F

from support import Case, people, spark

HELPERS = os.path.join(os.path.dirname(__file__), "helpers.ts")


class Functions(Case):
    def test_udfs_and_aggregators_are_called_by_name_and_in_sql(self):
        self.assertRows(people().where("id = 2").select(F.call_function("reversed", "name")), [("oB",)])
        self.assertRows(
            people().groupBy("id").agg(F.call_function("longest", "name")), [(1, "Annabel"), (2, "Bo")]
        )
        self.assertRows(
            spark.sql("SELECT longest(reversed(string(id * 12))) FROM from_shell WHERE id < 2"), [("21",)]
        )

    def test_the_toolkit_takes_frames_and_columns(self):
        df = people()
        oldest = kindling.dedup_with_order(df, df.id, [df.age.desc()])
        self.assertRows(oldest.select(df.name), [("Annabel",), ("Bo",)])
        self.assertRows(df.agg(kindling.count_distinct_up_to(df.name, 2)), [(2,)])

    def test_an_export_takes_and_gives_frames_and_columns(self):
        df = people()
        grown = kindling.call(f"{HELPERS}:adults", df, {"from": 18})
        self.assertRows(grown.select(kindling.call(f"{HELPERS}:doubled", F.col("age")) + 1), [(69,), (103,)])
        self.assertRows(df.select(kindling.call(f"{HELPERS}:doubled", df.id)), [(2,), (2,), (4,)])

    def test_plain_values_pass_both_ways(self):
        moment = datetime.datetime(2026, 1, 2, tzinfo=datetime.timezone.utc)
        values = [
            None,
            True,
            1.5,
            2**60,
            float("inf"),
            "é",
            b"\0",
            decimal.Decimal("1.50"),
            moment,
            {"kind": [1]},
        ]
        self.assertEqual(kindling.call(f"{HELPERS}:echo", *values), values)

    def test_failures_name_the_function(self):
        with self.assertRaisesRegex(errors.PySparkException, "broken failed with RangeError: out of paper"):
            kindling.call(f"{HELPERS}:broken")
        self.assertFails(
            errors.AnalysisException, "UNRESOLVED_ROUTINE", lambda: kindling.call(f"{HELPERS}:absent")
        )
