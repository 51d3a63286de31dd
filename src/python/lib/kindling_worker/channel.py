"""Frames lie in a file, and a byte in a pipe says that one is there. The other end is src/python/channel.ts."""

import json
import os
import select
import struct

LIFELINE, FRAMES, OWN_BELL, KINDLINGS_BELL = DESCRIPTORS = range(3, 7)
PREFIX = struct.Struct("<III")
BY_WORKER = 1


def receive():
    os.read(OWN_BELL, 1)
    _, header_length, body_length = PREFIX.unpack(os.pread(FRAMES, PREFIX.size, 0))
    header = json.loads(os.pread(FRAMES, header_length, PREFIX.size))
    return header, os.pread(FRAMES, body_length, PREFIX.size + header_length)


def send(header, body=b""):
    text = json.dumps(header).encode()
    written = os.pwrite(FRAMES, text, PREFIX.size) + os.pwrite(FRAMES, body, PREFIX.size + len(text))
    if written < len(text) + len(body):
        raise OSError("There is no room in the folder for temporary files.")
    # Kindling may look at any moment, so the mark of a whole frame comes last.
    os.pwrite(FRAMES, PREFIX.pack(0, len(text), len(body)), 0)
    os.pwrite(FRAMES, bytes([BY_WORKER]), 0)
    os.write(KINDLINGS_BELL, b".")


def exit_with_kindling():
    """A function that never returns must not outlive the shell."""
    hang_up = select.poll()
    hang_up.register(LIFELINE, select.POLLHUP)
    hang_up.poll()
    os._exit(0)
