"""The circuits that satc can build."""

from satc.compiler.architectures.chain import CHAIN
from satc.compiler.architectures.zhong import ZHONG

ARCHITECTURES = {architecture.name: architecture for architecture in (CHAIN, ZHONG)}
DEFAULT_ARCHITECTURE = CHAIN.name
