"""Runs the installed PySpark's doctests against a server, and writes each example's outcome as JSON.

Usage: SPARK_REMOTE=URL run.py OUTPUT [PATTERN]
"""

import doctest
import importlib
import json
import logging
import re
import sys
import warnings

from pyspark.sql import SparkSession

# The modules whose docstrings PySpark itself runs against Spark Connect.
SUITES = {
    "DataFrame": "pyspark.sql.dataframe",
    "Column": "pyspark.sql.column",
    "GroupedData": "pyspark.sql.connect.group",
    "Window": "pyspark.sql.window",
    "functions": "pyspark.sql.connect.functions.builtin",
}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE | doctest.IGNORE_EXCEPTION_DETAIL


class Recorder(doctest.DocTestRunner):
    def __init__(self):
        super().__init__(verbose=False, optionflags=FLAGS)
        self.suite = None
        self.outcomes = {}

    def report_success(self, out, test, example, got):
        self.record(test, example, None)

    def report_failure(self, out, test, example, got):
        self.record(test, example, f"Expected:\n{example.want}Got:\n{got}")

    def report_unexpected_exception(self, out, test, example, exc_info):
        self.record(test, example, f"{exc_info[0].__name__}: {exc_info[1]}")

    def record(self, test, example, problem):
        self.outcomes[f"{test.name}:{example.lineno}"] = {
            "suite": self.suite,
            "docstring": test.name,
            "checksOutput": example.want != "",
            "failure": problem and f"{example.source}{problem}",
        }


def main(output, pattern=""):
    warnings.simplefilter("ignore")
    logging.disable()
    recorder = Recorder()
    spark = SparkSession.builder.getOrCreate()
    for recorder.suite, name in SUITES.items():
        module = importlib.import_module(name)
        for test in doctest.DocTestFinder().find(module, extraglobs={"spark": spark}):
            if re.search(pattern, test.name):
                recorder.run(test)
    spark.stop()
    with open(output, "w") as file:
        json.dump(recorder.outcomes, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
