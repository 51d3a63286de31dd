"""Spark's half of file-formats.test.ts: writes each case, then reads its own files and Kindling's."""

import json
import sys
from pathlib import Path

import pyarrow
from pyarrow import feather
from pyspark.sql import SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

folder, avro_jar = Path(sys.argv[1]), sys.argv[2]
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.jars", avro_jar)
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.shuffle.partitions", "1")
    .getOrCreate()
)


def write(case, path):
    frame = spark.sql(case["query"]).coalesce(1)
    if case["format"] == "arrow":
        path.mkdir(parents=True)
        feather.write_feather(frame.toArrow(), path / "part.arrow")
    else:
        frame.write.save(
            str(path), case["format"], partitionBy=case.get("partitionBy"), **case.get("options", {})
        )


def read(case, path):
    if case["format"] == "arrow":
        table = pyarrow.concat_tables(map(feather.read_table, path.glob("*.arrow")))
        return spark.createDataFrame(table, from_arrow_schema(table.schema, prefer_timestamp_ntz=True))
    return spark.read.load(str(path), case["format"], **case.get("options", {}))


def contents(frame):
    cells = [f"hex({name})" if kind == "binary" else f"string({name})" for name, kind in frame.dtypes]
    return {"types": frame.dtypes, "rows": frame.selectExpr(*cells).collect()}


answers = {}
for name, case in json.loads((folder / "cases.json").read_text()).items():
    write(case, folder / "spark" / name)
    answers[name] = {writer: contents(read(case, folder / writer / name)) for writer in ["spark", "kindling"]}
(folder / "answers.json").write_text(json.dumps(answers))
spark.stop()
