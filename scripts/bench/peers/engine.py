# A peer for engines.js. Each line of stdin is a list of statements; each answer has their time and their rows.
# Usage: engine.py duckdb|sail|spark [PARQUET_FILE]...
import json
import re
import sys
import time
from pathlib import Path

name, *files = sys.argv[1:]


def open_duckdb():
    import duckdb

    connection = duckdb.connect()
    for file in files:
        connection.read_parquet(file).create_view(Path(file).stem)
    return lambda statement: connection.execute(statement).fetchall()


def open_spark():
    from pyspark.sql import SparkSession

    if name == "sail":
        from pysail.spark import SparkConnectServer

        global server
        server = SparkConnectServer()
        server.start()
        builder = SparkSession.builder.remote("sc://{}:{}".format(*server.listening_address))
    else:
        builder = SparkSession.builder.master("local[*]")
        builder = builder.config("spark.driver.memory", "4g").config("spark.ui.enabled", "false")
    spark = builder.getOrCreate()
    for file in files:
        spark.read.parquet(file).createOrReplaceTempView(Path(file).stem)
    return lambda statement: spark.sql(statement).collect()


run = open_duckdb() if name == "duckdb" else open_spark()
for line in sys.stdin:
    start = time.perf_counter()
    results = {statement: run(statement) for statement in json.loads(line)}
    seconds = time.perf_counter() - start
    # Sail answers CREATE VIEW and DROP VIEW with a row.
    queries = [statement for statement in results if not re.search(r"\bview\b", statement)]
    rows = [list(row) for query in queries for row in results[query]]
    print("ANSWER", json.dumps({"seconds": seconds, "rows": rows}, default=str), flush=True)
