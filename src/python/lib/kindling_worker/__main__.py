"""Takes orders and answers each once. They are described in src/python/messages.ts."""

import os
import signal
import sys
import threading

from . import channel, modules
from .failures import exception_failure, package_failure

FUNCTIONS_KEPT = 64
VERSION = "%d.%d" % sys.version_info[:2]


class Aborted(BaseException):
    """The input of a stream has failed. It passes the user's `except Exception`."""


class Worker:
    def __init__(self):
        self.functions = {}
        self.streams = {}

    def serve(self, awaits_input=False):
        """Making a stream's input may call other functions, so orders are served while it is awaited."""
        while True:
            order, body = channel.receive()
            if order["kind"] not in ("input", "abort"):
                channel.send(*self.answer(order, body))
            elif awaits_input and order["kind"] == "input":
                return body
            elif awaits_input:
                raise Aborted()
            else:
                channel.send({"kind": "notLoaded" if order["kind"] == "input" else "done"})

    def answer(self, order, body):
        try:
            return getattr(self, f"on_{order['kind']}")(order, body)
        except Aborted:
            return done()
        except Exception as error:
            return failed(exception_failure(error))

    def on_import(self, order, _):
        if failure := missing_package():
            return failed(failure)
        from .importing import pickle_function

        modules.refresh(order["folders"])
        eval_type, command = pickle_function(order["target"], order["type"], order["byValue"])
        modules.note_imports()
        return {"kind": "imported", "evalType": eval_type, "version": VERSION}, command

    def on_load(self, order, command):
        if order["version"] != VERSION:
            return failed({"kind": "otherVersion", "own": VERSION, "wanted": order["version"]})
        if failure := missing_package():
            return failed(failure)
        from . import columns, streams
        from .conversion import Task

        modules.refresh(order["folders"])
        task = Task(command, order)
        modules.note_imports()
        if task.eval_type in streams.RUNNERS:
            self.streams[order["key"]] = streams.run(task, self.read_input())
        else:
            self.functions[order["key"]] = columns.runner(task)
            if len(self.functions) > FUNCTIONS_KEPT:
                del self.functions[next(iter(self.functions))]
        return done()

    def on_call(self, order, body):
        function = self.functions.get(order["key"])
        return done(function(body, order["start"], order["end"])) if function else not_loaded()

    def on_next(self, order, _):
        stream = self.streams.get(order["key"])
        return done(next(stream, b"")) if stream else not_loaded()

    def on_drop(self, order, _):
        self.streams.pop(order["key"], None)
        return done()

    def read_input(self):
        while True:
            channel.send({"kind": "more"})
            body = self.serve(awaits_input=True)
            if not body:
                return
            yield body


def done(body=b""):
    return {"kind": "done"}, body


def not_loaded():
    return {"kind": "notLoaded"}, b""


def failed(failure):
    return {"kind": "failed", "failure": failure}, b""


def missing_package():
    return package_failure("pyspark", "pyarrow", "pandas")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for descriptor in channel.DESCRIPTORS:
        os.set_inheritable(descriptor, False)
    # A cached module's time counts whole seconds, so an edit in the same second would go unseen.
    sys.dont_write_bytecode = True
    threading.Thread(target=channel.exit_with_kindling, daemon=True).start()
    Worker().serve()
