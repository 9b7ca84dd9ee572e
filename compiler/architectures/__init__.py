"""The circuits that satc can build."""

from satc.compiler.architectures import simplex
from satc.compiler.architectures.base import Architecture
from satc.compiler.architectures.chain import CHAIN
from satc.compiler.architectures.chen import CHEN
from satc.compiler.architectures.hard import HARD
from satc.compiler.architectures.lancer import LANCER
from satc.compiler.architectures.satin import SATIN
from satc.compiler.architectures.zhong import ZHONG

FORMULA_SPECIFIC = {each.name: each for each in (CHAIN, ZHONG)}
LOADABLE = {each.name: each for each in (LANCER, HARD, CHEN, SATIN)}
ARCHITECTURES: dict[str, Architecture] = {**FORMULA_SPECIFIC, **LOADABLE}
CODES = {name: each.code for name, each in ARCHITECTURES.items()} | {simplex.SIMPLEX: simplex.CODE}
DEFAULT_ARCHITECTURE = CHAIN.name
