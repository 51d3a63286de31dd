"""What Spark makes of the results of a `udf` that does not use Arrow."""

import datetime
import decimal

from pyspark.sql import types

BITS = {types.ByteType: 8, types.ShortType: 16, types.IntegerType: 32, types.LongType: 64}
CLASSES = {
    types.BooleanType: bool,
    types.FloatType: float,
    types.DoubleType: float,
    types.DecimalType: decimal.Decimal,
    types.DateType: datetime.date,
    types.ArrayType: (list, tuple),
    types.MapType: dict,
}


def fitted(value, data_type):
    """A value of another class than the type's is null, and a whole number that is too wide wraps around."""
    kind = type(data_type)
    if kind in BITS:
        half = 1 << (BITS[kind] - 1)
        return (value + half) % (2 * half) - half if type(value) is int else None
    if value is None or not isinstance(value, CLASSES.get(kind, object)):
        return None
    if kind is types.ArrayType:
        return [fitted(element, data_type.elementType) for element in value]
    if kind is types.MapType:
        return {key: fitted(held, data_type.valueType) for key, held in value.items()}
    if kind is types.StructType and isinstance(value, dict):
        return {field.name: fitted(value.get(field.name), field.dataType) for field in data_type}
    if kind is types.StructType and isinstance(value, (list, tuple)):
        return tuple(fitted(held, field.dataType) for held, field in zip(value, data_type, strict=True))
    return value
