"""The circuits that satc can build."""

from satc.compiler.architectures.zhong import ZHONG

ARCHITECTURES = {architecture.name: architecture for architecture in (ZHONG,)}
DEFAULT_ARCHITECTURE = ZHONG.name
