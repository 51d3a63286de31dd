"""Calls Kindling's toolkit, and your own TypeScript functions, from a PySpark session that is connected to Kindling."""

from ._calls import call as call
from ._toolkit import *  # noqa: F403
