"""The user's own modules, which may change while the worker runs."""

import functools
import importlib
import os
import sys

_folders = []
_modified = {}


def find_function(target):
    module, _, path = target.partition(":")
    function = functools.reduce(getattr, path.split("."), importlib.import_module(module))
    if not callable(function):
        raise TypeError(f"{target} is not a function")
    return function


def refresh(folders):
    """Makes the folders' modules importable, and forgets them all if one has been saved since it was imported."""
    _folders[:] = [os.path.join(folder, "") for folder in folders]
    sys.path[:0] = [folder for folder in folders if folder not in sys.path]
    if any(modified_at(file) != known for file, known in _modified.items()):
        for module in own_modules():
            del sys.modules[module.__name__]
        _modified.clear()
    importlib.invalidate_caches()


def note_imports():
    for module in own_modules():
        _modified.setdefault(module.__file__, modified_at(module.__file__))


def own_modules():
    return [module for name, module in list(sys.modules.items()) if is_own(name, module)]


def is_own(name, module):
    file = getattr(module, "__dict__", {}).get("__file__") or ""
    is_installed = "-packages" in file or file.startswith(os.path.dirname(os.__file__))
    is_kindling = name == "__main__" or name.split(".")[0] in ("kindling", "kindling_worker")
    return file.startswith(tuple(_folders)) and module.__name__ == name and not (is_installed or is_kindling)


def modified_at(file):
    try:
        return os.stat(file).st_mtime_ns
    except OSError:
        return None
