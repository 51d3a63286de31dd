"""Times a Python UDF on a Spark Connect server, with and without Arrow. Usage: peer.py URL FOLDER RUNS"""

import json
import re
import sys
import time

from pyspark.sql import SparkSession, functions as F

url, folder, runs = sys.argv[1:]
spark = SparkSession.builder.remote(url).getOrCreate()
pattern = re.compile("(a.*b)")


def matched(text):
    found = pattern.search(text)
    return found.group(1) if found else ""


def measure(use_arrow):
    total = F.sum(F.length(F.udf(matched, "string", useArrow=use_arrow)("word")))
    times = []
    for _ in range(int(runs)):
        start = time.perf_counter()
        answer = spark.read.parquet(folder).agg(total).first()[0]
        times.append(time.perf_counter() - start)
    return {"seconds": min(times), "answer": answer}


print(json.dumps({"Python UDF, Arrow": measure(True), "Python UDF, pickled": measure(False)}))
spark.stop()
