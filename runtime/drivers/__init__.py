"""The host's side of a search, and the registry of architectures with a driver of their own."""

from satc.compiler.architectures.satin import Satin
from satc.compiler.build import Build
from satc.runtime.device import Device
from satc.runtime.drivers.register_driver import Driver
from satc.runtime.drivers.satin.central_unit import CentralUnit

DRIVERS: dict[str, type[Driver]] = {Satin.name: CentralUnit}


def driver_for(device: Device, build: Build, trace: bool = False) -> Driver:
    return DRIVERS.get(build.arch, Driver)(device, build, trace)
