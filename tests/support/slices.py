"""What the tests of checkpoints and clusters share."""

import json
import random
import subprocess
import time

import numpy as np

from satc.compiler.readers.queries import Queries
from satc.runtime.options import as_records
from satc.runtime.questions import ManyQueries
from satc.runtime.solve import solve_build
from tests.support.command import SATC

_FACTS = ("status", "cause", "model", "count", "cycles", "decisions", "conflicts")


def facts(result):
    """All that does not depend on how a search is run."""
    if isinstance(result, dict):
        return {name: result.get(name) for name in _FACTS}
    names = (*_FACTS, "evaluations_per_cycle") if result.cause is None else _FACTS[:5]
    return {name: getattr(result, name) for name in names}


def random_queries(variables, count, seed):
    generator = random.Random(seed)
    return [
        [generator.choice((-1, 1)) * generator.randint(1, variables) for _ in range(length)]
        for length in generator.choices(range(6), k=count)
    ]


def answers_to(build, queries, limit=None, engine="auto", lanes=None, **more):
    """The status, the models and the cycles, as --queries gets them."""
    literals = np.array([each for query in queries for each in query], np.int32)
    packed, received = Queries(literals, np.cumsum([0, *map(len, queries)])), []
    compiling, options = as_records({"max_cycles": limit, "engine": engine, "lanes": lanes, **more})
    solve_build(build, compiling, ManyQueries(options, lambda *_: packed, received.append))
    names = ("status", "models", "cycles")
    return [np.concatenate([getattr(each, name) for each in received]) for name in names]


def started(*arguments, **options):
    command = [*SATC, *map(str, arguments), "--json"]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, **options)


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def saved_cycles(path):
    """Of all lanes."""
    return json.loads(path.read_bytes().split(b"\n")[1])["lane_cycles"] if path.exists() else 0
