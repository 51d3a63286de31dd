"""Runs a script or calls a function for `python.run` and `python.call`. A failure is reported on descriptor 3."""

import json
import os
import runpy
import sys

from kindling_worker.failures import exception_failure, package_failure
from kindling_worker.modules import find_function

REPORT = 3
CALLER = "<caller>"


def run(script, *args):
    sys.argv = [script, *args]
    sys.path[0] = os.path.dirname(os.path.abspath(script))
    runpy.run_path(script, run_name="__main__")


def call(target):
    import kindling

    function = find_function(target)
    args = kindling.call(f"{CALLER}:arguments")
    kindling.call(f"{CALLER}:finish", function(*args))


def main(mode, *args):
    """Gives the failure, if there is one."""
    failure = package_failure("pyspark", "pyarrow", "pandas", "grpc", "grpc_status")
    if failure:
        return failure
    try:
        {"run": run, "call": call}[mode](*args)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        return exception_failure(error)
    return None


if __name__ == "__main__":
    os.set_inheritable(REPORT, False)
    outcome = main(*sys.argv[1:])
    if outcome:
        with open(REPORT, "w") as report:
            json.dump(outcome, report)
        sys.exit(1)
