"""Failures, as src/python/interpreter.ts reads them."""

import importlib.util
import os
import traceback

LIBRARY = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def package_failure(*names):
    for name in names:
        if importlib.util.find_spec(name) is None:
            return {"kind": "missingPackage", "problem": f"no module named {name}"}
    return None


def exception_failure(error):
    """The traceback starts at the user's first frame."""
    frames = error.__traceback__
    while frames and is_ours(frames.tb_frame.f_code.co_filename):
        frames = frames.tb_next
    return {"kind": "exception", "traceback": "".join(traceback.format_exception(type(error), error, frames))}


def is_ours(file):
    return file.startswith((LIBRARY, "<frozen ")) or file == importlib.__file__
