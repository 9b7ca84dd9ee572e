"""Builds, devices and sessions, for tests that look below the public API."""

from contextlib import closing, contextmanager

from satc.compiler.architectures import ARCHITECTURES
from satc.compiler.build import make_build
from satc.compiler.emulation import Variant
from satc.compiler.readers import read_formula
from satc.runtime.engines import ENGINES
from satc.runtime.options import RunOptions
from satc.runtime.questions import AllModels, OneModel
from satc.runtime.session import Session


def plain_build(source, arch):
    """With the architecture's first order, and no trial."""
    formula = read_formula(source)
    return make_build(formula, ARCHITECTURES[arch].configure(formula, {}))


def open_device(build, engine, trace=False, assumptions=False, **options):
    options = RunOptions(**options)
    return ENGINES[engine].open(build, options, Variant(options.evaluations, trace, assumptions))


@contextmanager
def open_session(build, engine, trace=False, **options):
    with closing(open_device(build, engine, trace, **options)) as device:
        yield Session(build, device, trace)


def one_model(assume=(), max_cycles=10**8, proof=None):
    return OneModel(RunOptions(assume=assume, max_cycles=max_cycles, proof=proof))


def all_models_of(assume=(), receive=None):
    return AllModels(RunOptions(assume=assume, max_cycles=10**8), receive)
