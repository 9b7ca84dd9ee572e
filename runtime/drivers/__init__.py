"""The host's side of a search, and the registry of architectures with a driver of their own."""

from collections.abc import Callable

from satc.compiler.architectures.satin import Satin
from satc.compiler.build import Build
from satc.runtime.device import Device
from satc.runtime.drivers.register_driver import Driver


def _central_unit(device: Device, build: Build, trace: bool) -> Driver:
    from satc.runtime.drivers.satin.central_unit import CentralUnit  # Slow to import

    return CentralUnit(device, build, trace)


DRIVERS: dict[str, Callable[[Device, Build, bool], Driver]] = {Satin.name: _central_unit}


def driver_for(device: Device, build: Build, trace: bool = False) -> Driver:
    return DRIVERS.get(build.arch, Driver)(device, build, trace)
