"""Turns `module:function` into what PySpark would send for a UDF."""

import json

from pyspark import cloudpickle
from pyspark.sql.types import _parse_datatype_json_string
from pyspark.util import PythonEvalType

from . import modules


def pickle_function(target, type_json, by_value):
    """Gives the eval type and the command. A function that `pandas_udf` has decorated keeps its kind."""
    found = modules.find_function(target)
    is_decorated = hasattr(found, "evalType")
    function = found.func if is_decorated else found
    eval_type = found.evalType if is_decorated else PythonEvalType.SQL_ARROW_BATCHED_UDF
    shipped = modules.own_modules() if by_value else []
    for module in shipped:
        cloudpickle.register_pickle_by_value(module)
    try:
        return eval_type, cloudpickle.dumps((function, _parse_datatype_json_string(json.dumps(type_json))))
    finally:
        for module in shipped:
            cloudpickle.unregister_pickle_by_value(module)
