"""Times a UDF over the words in a Parquet folder, and prints `RESULT name seconds answer` for each form.

Usage: client.py kindling|spark FOLDER
"""

import re
import sys
import time

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

RUNS = 3
PATTERN = re.compile("(a.*b)")


def matched(text):
    found = PATTERN.search(text)
    return found.group(1) if found else ""


def measure(name, words, column):
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        answer = words.agg(F.sum(F.length(column))).first()[0]
        times.append(time.perf_counter() - start)
    print("RESULT", name, min(times), answer, flush=True)


def main(server, folder):
    builder = SparkSession.builder
    if server == "spark":
        builder = builder.master("local[*]").config(
            map={"spark.ui.enabled": "false", "spark.driver.memory": "2g"}
        )
    words = builder.getOrCreate().read.parquet(folder)
    if server == "kindling":
        measure("typescript", words, F.call_function("matched", "word"))
    measure("python", words, F.udf(matched, "string")("word"))


if __name__ == "__main__":
    main(*sys.argv[1:])
