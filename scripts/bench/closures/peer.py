# The PySpark side of ../closures.js, which submits it in the folder that holds the data.
import os
import re
import time

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

rows, keys, few_rows = map(int, os.environ["BENCH_SIZES"].split())
spark = SparkSession.builder.getOrCreate()
words = spark.read.parquet("words")
pattern = re.compile("(a.*b)")


def measure(name, work):
    start = time.perf_counter()
    answer = work()
    print(f"RESULT {name} {time.perf_counter() - start:.4f} {answer}")


def matched(text):
    match = pattern.search(text)
    return match.group(1) if match else ""


def means():
    pairs = spark.sparkContext.range(rows).map(lambda n: (n % keys, n % 1000))
    totals = pairs.mapValues(lambda value: (value, 1)).reduceByKey(lambda a, b: (a[0] + b[0], a[1] + b[1]))
    return totals.mapValues(lambda total: total[0] / total[1]).count()


# Each is timed once, since it takes long, so the JVM and the Python workers are started first.
words.limit(100_000).agg(F.sum(F.udf(lambda text: len(text), "int")("word"))).first()
measure("length", lambda: words.agg(F.sum(F.udf(lambda text: len(text), "int")("word"))).first()[0])
measure("regex", lambda: words.agg(F.sum(F.length(F.udf(matched, "string")("word")))).first()[0])
measure("means", means)
measure("collect", lambda: len(words.filter(F.col("id") < few_rows).collect()))
