import unittest

from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()


def people():
    rows = [(1, "Ann", 34), (1, "Annabel", 51), (2, "Bo", 17)]
    return spark.createDataFrame(rows, "id int, name string, age int")


class Case(unittest.TestCase):
    def assertRows(self, frame, expected):
        self.assertCountEqual([tuple(row) for row in frame.collect()], expected)

    def assertFails(self, exception, condition, action):
        with self.assertRaises(exception) as raised:
            action()
        self.assertEqual(raised.exception.getCondition(), condition)
