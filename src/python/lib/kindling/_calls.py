"""The client's end of the protocol extension in src/server/calls.ts."""

import base64
import datetime
import decimal
import json
import math
from typing import Any

from google.protobuf import any_pb2
from pyspark import sql
from pyspark.errors import PySparkRuntimeError
from pyspark.sql.connect import proto
from pyspark.sql.connect.column import Column
from pyspark.sql.connect.dataframe import DataFrame
from pyspark.sql.connect.expressions import Expression
from pyspark.sql.connect.plan import CachedRemoteRelation
from pyspark.sql.connect.session import SparkSession

MAX_SAFE_INTEGER = 2**53 - 1


def call(target: str, *args: Any) -> Any:
    """Calls a TypeScript function, and gives what it returns.

    `target` is an export, as in `"./reports.ts:byUser"`, a name at the prompt, or a method of the toolkit.
    The arguments and the result may be DataFrames, Columns and plain values, also inside lists and dicts.
    """
    module, _, name = target.rpartition(":")
    frames = [arg for arg in args if isinstance(arg, DataFrame)]
    session = frames[0].sparkSession if frames else current_session()
    message = {"name": name, "module": module or None, "args": pack(args, session)}
    request = session.client._execute_plan_request_with_metadata()
    request.plan.command.extension.type_url = "kindling/call"
    request.plan.command.extension.value = json.dumps(message).encode()
    responses = list(session.client._execute_and_fetch_as_iterator(request, {}))
    result = next(each for each in responses if isinstance(each, any_pb2.Any))
    return unpack(json.loads(result.value), session)


def current_session() -> Any:
    try:
        return SparkSession.active()
    except PySparkRuntimeError:
        # This builder, unlike Spark Connect's own, reads SPARK_REMOTE.
        return sql.SparkSession.builder.getOrCreate()


class HeldColumn(Expression):
    """A column that TypeScript made, which stays on the server."""

    def __init__(self, held_id: str) -> None:
        super().__init__()
        self._held_id = held_id

    def to_plan(self, session: Any) -> proto.Expression:
        return proto.Expression(
            extension=any_pb2.Any(type_url="kindling/column", value=self._held_id.encode())
        )

    def __repr__(self) -> str:
        return "TypeScript column"


def pack(value: Any, session: SparkSession) -> Any:
    if isinstance(value, DataFrame):
        return tagged("frame", as_text(value._plan.plan(session.client).SerializeToString()))
    if isinstance(value, Column):
        return tagged("column", as_text(value.to_plan(session.client).SerializeToString()))
    if isinstance(value, int) and abs(value) > MAX_SAFE_INTEGER:
        return tagged("long", str(value))
    if isinstance(value, float) and not math.isfinite(value):
        return tagged("double", json.dumps(value))
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, decimal.Decimal):
        return tagged("decimal", str(value))
    if isinstance(value, datetime.datetime):
        return tagged("timestamp", value.astimezone(datetime.timezone.utc).isoformat())
    if isinstance(value, datetime.date):
        return tagged("timestamp", value.isoformat())
    if isinstance(value, (bytes, bytearray)):
        return tagged("binary", as_text(value))
    if isinstance(value, (list, tuple)):
        return [pack(element, session) for element in value]
    if isinstance(value, dict):
        return {
            "kind": "object",
            "members": {str(name): pack(member, session) for name, member in value.items()},
        }
    raise TypeError(
        f"A {type(value).__name__} cannot be passed to TypeScript. Pass DataFrames, Columns and plain data."
    )


def unpack(value: Any, session: SparkSession) -> Any:
    if isinstance(value, list):
        return [unpack(element, session) for element in value]
    if not isinstance(value, dict):
        return value
    if value["kind"] == "object":
        return {name: unpack(member, session) for name, member in value["members"].items()}
    readers: dict[str, Any] = {
        "frame": lambda text: DataFrame(CachedRemoteRelation(text, session), session),
        "column": lambda text: Column(HeldColumn(text)),
        "long": int,
        "double": float,
        "decimal": decimal.Decimal,
        "timestamp": lambda text: datetime.datetime.fromisoformat(text.replace("Z", "+00:00")),
        "binary": base64.b64decode,
    }
    return readers[value["kind"]](value["text"])


def tagged(kind: str, text: str) -> dict[str, str]:
    return {"kind": kind, "text": text}


def as_text(data: bytes | bytearray) -> str:
    return base64.b64encode(data).decode()
