"""Between Arrow and what a function takes and gives. PySpark's own converters do it, so values are as on Spark."""

import pickle
from functools import cached_property

import pyarrow as pa
from pyspark.sql.conversion import (
    ArrowBatchTransformer,
    ArrowTableToRowsConversion,
    LocalDataToArrowConversion,
    PandasToArrowConversion,
)
from pyspark.sql.pandas.types import to_arrow_type
from pyspark.sql.types import StringType, StructField, StructType


class Task:
    """A function, with the types that it is called on."""

    def __init__(self, command, order):
        self.function, self.type = pickle.loads(command)
        self.eval_type = order["evalType"]
        self.schema = StructType.fromJson(order["schema"])
        self.keywords = order["keywords"]
        self.time_zone = order["timeZone"]
        self.result_schema = StructType([StructField("result", self.type)])
        self.arrow_type = to_arrow_type(self.type, timezone="UTC")

    def call(self, *args):
        if not self.keywords:
            return self.function(*args)
        split = len(args) - len(self.keywords)
        return self.function(*args[:split], **dict(zip(self.keywords, args[split:])))

    def to_values(self, batch):
        """A list of Python values for each column."""
        columns = map(ArrowTableToRowsConversion._to_pylist, batch.columns)
        return [
            [convert(value) for value in values] if convert else values
            for values, convert in zip(columns, self.argument_converters)
        ]

    @cached_property
    def argument_converters(self):
        create = ArrowTableToRowsConversion._create_converter
        return [create(field.dataType, none_on_identity=True) for field in self.schema]

    @cached_property
    def result_converter(self):
        return LocalDataToArrowConversion._create_converter(self.type, none_on_identity=True)

    def from_values(self, values):
        convert = self.result_converter
        is_text_already = isinstance(self.type, StringType) and set(map(type, values)) <= {str, type(None)}
        if convert and not is_text_already:
            values = [convert(value) for value in values]
        try:
            return pa.array(values, type=self.arrow_type)
        except (pa.ArrowInvalid, pa.ArrowTypeError):
            return pa.array(values).cast(self.arrow_type)

    def to_series(self, batch, schema, df_for_struct=False):
        return ArrowBatchTransformer.to_pandas(batch, self.time_zone, schema, df_for_struct=df_for_struct)

    def from_series(self, series):
        batch = PandasToArrowConversion.convert(
            [series], self.result_schema, timezone=self.time_zone, arrow_cast=True, assign_cols_by_name=True
        )
        return batch.column(0)


def read_batch(stream):
    return pa.ipc.open_stream(stream).read_next_batch()


def write_batch(batch):
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    return sink.getvalue()


def expect(value, *classes):
    if isinstance(value, classes):
        return value
    wanted = " or ".join(each.__name__ for each in classes)
    raise TypeError(f"The function must give a {wanted}, but gave a {type(value).__name__}.")
