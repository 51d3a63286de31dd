"""Takes orders on descriptor 3 and answers each once. They are described in src/python/messages.ts."""

import json
import os
import select
import signal
import socket
import struct
import sys
import threading

from . import modules
from .failures import exception_failure, package_failure

CHANNEL = 3
PREFIX = struct.Struct("<II")
FUNCTIONS_KEPT = 64
VERSION = "%d.%d" % sys.version_info[:2]


class Aborted(BaseException):
    """The input of a stream has failed. It passes the user's `except Exception`."""


class Worker:
    def __init__(self):
        self.channel = socket.socket(fileno=CHANNEL).makefile("rwb")
        self.functions = {}
        self.streams = {}

    def send(self, header, body=b""):
        text = json.dumps(header).encode()
        self.channel.write(PREFIX.pack(len(text), len(body)) + text)
        self.channel.write(body)
        self.channel.flush()

    def receive(self):
        prefix = self.channel.read(PREFIX.size)
        if len(prefix) < PREFIX.size:
            os._exit(0)
        header_length, body_length = PREFIX.unpack(prefix)
        return json.loads(self.channel.read(header_length)), self.channel.read(body_length)

    def serve(self, awaits_input=False):
        """Making a stream's input may call other functions, so orders are served while it is awaited."""
        while True:
            order, body = self.receive()
            if order["kind"] not in ("input", "abort"):
                self.send(*self.answer(order, body))
            elif awaits_input and order["kind"] == "input":
                return body
            elif awaits_input:
                raise Aborted()
            else:
                self.send({"kind": "notLoaded" if order["kind"] == "input" else "done"})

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
        return done(function(body)) if function else ({"kind": "notLoaded"}, b"")

    def on_next(self, order, _):
        stream = self.streams.get(order["key"])
        return done(next(stream, b"")) if stream else ({"kind": "notLoaded"}, b"")

    def on_drop(self, order, _):
        self.streams.pop(order["key"], None)
        return done()

    def read_input(self):
        while True:
            self.send({"kind": "more"})
            body = self.serve(awaits_input=True)
            if not body:
                return
            yield body


def done(body=b""):
    return {"kind": "done"}, body


def failed(failure):
    return {"kind": "failed", "failure": failure}, b""


def missing_package():
    return package_failure("pyspark", "pyarrow", "pandas")


def exit_with_kindling():
    """A function that never returns must not outlive the shell."""
    hang_up = select.poll()
    hang_up.register(CHANNEL, select.POLLHUP)
    hang_up.poll()
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.set_inheritable(CHANNEL, False)
    os.set_blocking(CHANNEL, True)
    # A cached module's time counts whole seconds, so an edit in the same second would go unseen.
    sys.dont_write_bytecode = True
    threading.Thread(target=exit_with_kindling, daemon=True).start()
    Worker().serve()
