"""Which driver a build needs."""

from satc.compiler.build import Build
from satc.runtime.device import Device
from satc.runtime.drivers.base import Driver
from satc.runtime.drivers.satin.central_unit import CentralUnit


def driver_for(device: Device, build: Build, trace: bool = False) -> Driver:
    return CentralUnit(device, build, trace) if build.array else Driver(device, build)
