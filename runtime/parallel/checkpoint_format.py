"""What a checkpoint holds, and its bytes. docs/long-searches.md describes the format.

Registers are stored by their names, so the file does not depend on how an emulator lays them out.
"""

import hashlib
import json
import re
from typing import Any

import numpy as np

from satc.compiler.emulator.program import Bytes
from satc.compiler.emulator.splitter import Splitter
from satc.compiler.version import VERSION
from satc.runtime.device import Replies
from satc.runtime.parallel.tasks import Tasks
from satc.runtime.parallel.work_queue import Work

FORMAT_VERSION = 1
SIGNATURE = b"satc checkpoint "

_FIRST_LINE = re.compile(re.escape(SIGNATURE) + rb"([1-9][0-9]{0,8})\n")
_CHECKSUM_BYTES = 32

Subject = dict[str, Any]
"""The formula, the circuit and the question."""


class Unreadable(Exception):
    """The message completes a sentence about the file."""


def encoded(subject: Subject, splitter: Splitter, work: Work) -> bytes:
    header: dict[str, Any] = {
        "satc": VERSION,
        "subject": subject,
        "lane_cycles": work.lane_cycles,
        "fields": splitter.lasting_fields(),
        "searches": [
            {"query": query, "parts": each.size, "models": _counts(each)}
            for query, each in work.searches.items()
        ],
    }
    arrays = [
        splitter.field(each.rows, name)
        for each in work.searches.values()
        for name in header["fields"]
    ]
    if replies := work.replies:
        arrays += replies.status, replies.cycles.astype("<i8"), replies.true
    lines = b"%s%d\n%s\n" % (SIGNATURE, FORMAT_VERSION, json.dumps(header).encode())
    data = b"".join([lines, *(array.tobytes() for array in arrays)])
    return data + hashlib.sha256(data).digest()


class SavedWork:
    def __init__(self, data: bytes) -> None:
        if not (first_line := _FIRST_LINE.match(data)):
            raise Unreadable("is damaged")
        if (version := int(first_line[1])) > FORMAT_VERSION:
            raise Unreadable(f"has the format {version}, and needs a newer satc")
        content, checksum = data[:-_CHECKSUM_BYTES], data[-_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            raise Unreadable("is damaged or cut short: its checksum is wrong")
        header, _, self._arrays = content[first_line.end() :].partition(b"\n")
        try:
            self._header = json.loads(header)
            self.subject: Subject = dict(self._header["subject"])
        except (ValueError, TypeError, KeyError):
            raise Unreadable("is damaged: its header makes no sense") from None

    def work(self, splitter: Splitter, replies: Replies | None) -> Work:
        """For a batch of queries, `replies` is filled in."""
        try:
            return self._work(splitter, replies)
        except (ValueError, TypeError, LookupError, AttributeError):
            raise Unreadable("is damaged: its header does not suit its content") from None

    def _work(self, splitter: Splitter, replies: Replies | None) -> Work:
        rest = np.frombuffer(self._arrays, np.uint8)

        def fill(array: Bytes) -> None:
            nonlocal rest
            array[:], rest = rest[: array.size].reshape(array.shape), rest[array.size :]

        if (fields := self._header["fields"]) != splitter.lasting_fields():
            raise Unreadable("has other registers than this circuit")
        searches = {}
        for search in self._header["searches"]:
            if not 0 < search["parts"] <= len(rest):
                raise ValueError
            tasks = searches[int(search["query"])] = Tasks(splitter.blank(search["parts"]), {})
            for name in fields:
                fill(splitter.field(tasks.rows, name))
            for at, digits in search["models"].items():
                tasks.findings[range(tasks.size)[int(at)]] = [int(digits, 16)]
        for array in replies or ():
            fill(array.view(np.uint8))
        known = searches.keys() <= set(range(len(replies.status))) if replies else 0 in searches
        if len(rest) or not known:
            raise ValueError
        return Work(searches, replies, int(self._header["lane_cycles"]))


def _counts(tasks: Tasks) -> dict[int, str]:
    """Each task's models, in hexadecimal: Python refuses very long decimal numbers."""
    return {at: f"{sum(counts):x}" for at, counts in sorted(tasks.findings.items())}
