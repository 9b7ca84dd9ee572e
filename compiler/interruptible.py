"""Calls that stay in native code for seconds, made in a process that can be killed."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar, cast

from satc.compiler.deadline import check_time
from satc.compiler.errors import EngineError

T = TypeVar("T")

_POLL_SECONDS = 0.05
# multiprocessing would either fork a process that has threads, or import the user's script again.
_PROGRAM = """
import sys
sys.path[:] = sys.argv[1:]
import pickle
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), sys.stdout.buffer)
"""


def call_interruptibly(name: str, function: Callable[..., T], *arguments: Any) -> T:
    """`function(*arguments)`, which a time limit or Ctrl-C ends at once. `name` is for errors."""
    command, pipe = [sys.executable, "-c", _PROGRAM, *map(str, sys.path)], subprocess.PIPE
    request = pickle.dumps((function, arguments))
    with (
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
        ) as child,
        ThreadPoolExecutor(1) as waiter,
    ):
        try:
            exchange = waiter.submit(child.communicate, request)
            while wait([exchange], _POLL_SECONDS).not_done:
                check_time()
        finally:
            child.kill()
    reply, errors = exchange.result()
    if child.returncode:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise EngineError(f"{name} failed: {cause or 'it was killed, perhaps for lack of memory'}")
    return cast(T, pickle.loads(reply))
