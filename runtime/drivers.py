"""Which driver a build needs."""

from satc.compiler.build import Build
from satc.runtime.device import Device
from satc.runtime.driver import Driver
from satc.runtime.satin.driver import CentralUnit


def driver_for(device: Device, build: Build, trace: bool = False) -> Driver:
    return CentralUnit(device, build, trace) if build.array else Driver(device, build)
