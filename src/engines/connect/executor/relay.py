"""Runs in Spark's Python worker, and relays Arrow batches to and from Node. main.ts is the other end."""

import json
import os
import shutil
import struct
import subprocess

import pyarrow as pa
from pyspark import SparkFiles, TaskContext
from pyspark.sql.types import StructType

START, MORE, DATA, END, FAILURE = range(5)
HEADER = struct.Struct("<BI")
OLDEST_NODE = 20

# Spark keeps its Python workers, so a process that has finished a task waits here for the next.
idle = []


def failure(error_class, message):
    content = json.dumps({"errorClass": error_class, "message": message})
    return RuntimeError("kindling-failure:%s;" % content.encode().hex())


def find_node(wanted):
    path = shutil.which(wanted)
    version = path and subprocess.run([path, "--version"], capture_output=True, text=True).stdout
    major = version and version.lstrip("v").split(".")[0]
    if major and major.isdigit() and int(major) >= OLDEST_NODE:
        return path
    raise failure(
        "EXECUTOR_DEPENDENCY_MISSING",
        "To run a function, the executors need Node.js %d or later, and %s is not that. "
        "Install it there on the PATH, or set kindling.executor.node to its path." % (OLDEST_NODE, wanted),
    )


class Node:
    def __init__(self, command):
        self.command = command
        executable = find_node(command[0])
        its_input, requests = os.pipe()
        answers, its_output = os.pipe()
        self.process = subprocess.Popen(
            [executable, command[1], str(its_input), str(its_output)],
            stdin=subprocess.DEVNULL,
            stdout=2,
            pass_fds=(its_input, its_output),
        )
        os.close(its_input)
        os.close(its_output)
        self.requests = os.fdopen(requests, "wb")
        self.answers = os.fdopen(answers, "rb")

    def send(self, frame, content=b""):
        try:
            self.requests.write(HEADER.pack(frame, len(content)))
            self.requests.write(content)
            self.requests.flush()
        except BrokenPipeError:
            raise self.death() from None

    def receive(self):
        frame, length = HEADER.unpack(self.read(HEADER.size))
        return frame, self.read(length)

    def read(self, length):
        content = self.answers.read(length)
        if len(content) < length:
            raise self.death()
        return content

    def death(self):
        return failure(
            "FAILED_EXECUTE_UDF",
            "Node ended with status %d while it ran a function on an executor. "
            "It may have run out of memory; see the executor's log." % self.process.wait(),
        )

    def kill(self):
        self.process.kill()
        self.process.wait()


def take_node(command):
    for node in idle:
        if node.command == command and node.process.poll() is None:
            idle.remove(node)
            return node
    return Node(command)


def stream_of(batch):
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    return sink.getvalue()


def relay(spec, batches):
    """Gives Node the batches as it asks for them, and yields its answers as tables."""
    files = {role: SparkFiles.get(name) for role, name in spec["files"].items()}
    node = take_node((spec["node"], files["runtime"]))
    is_reusable = False
    try:
        start = {**spec, "files": files, "partition": TaskContext.get().partitionId()}
        node.send(START, json.dumps(start).encode())
        while True:
            frame, content = node.receive()
            if frame == MORE:
                batch = next(batches, None)
                if batch is None:
                    node.send(END)
                else:
                    node.send(DATA, stream_of(batch))
            elif frame == DATA:
                yield pa.ipc.open_stream(content).read_all()
            else:
                is_reusable = True
                if frame == FAILURE:
                    raise RuntimeError(content.decode())
                return
    finally:
        if is_reusable:
            idle.append(node)
        else:
            node.kill()


def batch_of(arrays):
    arrays = list(arrays) if isinstance(arrays, tuple) else [arrays]
    return pa.RecordBatch.from_arrays(arrays, ["_%d" % (at + 1) for at in range(len(arrays))])


def rows(spec):
    return lambda arguments: (table.column(0).combine_chunks() for table in relay(spec, map(batch_of, arguments)))


def partition(spec):
    return lambda batches: (batch for table in relay(spec, batches) for batch in table.to_batches())


def group(spec):
    """Spark calls this once a group. One task in Node serves them all, and gets each batch as a list in one row."""
    waiting = []
    tables = relay(spec, iter(waiting.pop, None))

    def add(arrays, goes_on):
        members = batch_of(arrays).to_struct_array()
        waiting.append(batch_of((pa.ListArray.from_arrays([0, len(members)], members), pa.array([goes_on]))))
        return next(tables).column(0)[0]

    def fold(parts):
        last = next(parts)
        for part in parts:
            add(last, goes_on=True)
            last = part
        return add(last, goes_on=False)

    return fold


FORMS = {"rows": rows, "partition": partition, "group": group}


def command(text):
    """What Spark unpickles: the function, and the type of its result."""
    spec = json.loads(text)
    result = {"name": "result", "type": spec["type"], "nullable": True, "metadata": {}}
    return FORMS[spec["form"]](spec), StructType.fromJson({"fields": [result]})[0].dataType
