"""The register map, as docs/registers.md describes it, on every engine."""

import re
from contextlib import closing

import pytest

import satc
from satc.compiler.registers import Command, Region, Register, SeedRegister, Status
from satc.runtime.drivers.register_driver import Driver
from tests.support.devices import open_device, plain_build
from tests.support.formulas import oracle, pigeonhole, random_3sat
from tests.support.paths import ROOT
from tests.support.reference import reference_for
from tests.support.tools import ENGINES_VERILATOR_LONG, require_engine

EASY = random_3sat(40, seed=1, ratio=3)
# With x41 false, a pigeonhole formula wakes up that no engine gets through.
ENDLESS = [[41, *(lit + 41 if lit > 0 else lit - 41 for lit in each)] for each in pigeonhole(11)]
CLAUSES = EASY + ENDLESS


class Host:
    def __init__(self, device, build):
        self.device, self.build, self.driver = device, build, Driver(device, build)

    def assume(self, literals):
        self.device.write(Register.CONTROL, Command.CLEAR_ASSUMPTIONS)
        for region, sign in ((Region.ASSUME_TRUE, 1), (Region.ASSUME_FALSE, -1)):
            bits = sum(1 << abs(literal) - 1 for literal in literals if literal * sign > 0)
            for word in range(2):
                self.device.write(region + 4 * word, bits >> 32 * word & 0xFFFF_FFFF)

    def solve(self, limit=None):
        self.driver.start(limit)
        while (status := self.driver.status()) == Status.BUSY:
            self.device.advance()
        return status


@pytest.fixture(scope="module", params=ENGINES_VERILATOR_LONG)
def opened(request, arch):
    require_engine(request.param)
    build = plain_build(CLAUSES, arch)
    with closing(open_device(build, request.param)) as device:
        yield Host(device, build)


@pytest.fixture
def host(opened):
    opened.driver.abort()
    opened.assume([])
    return opened


def test_identity(host):
    magic, kind, variables, memory = host.device.read(
        [Register.MAGIC, Register.KIND, Register.VARIABLES, Register.LOAD_WORDS]
    )
    assert (magic.to_bytes(4, "big"), kind, variables, memory) == (
        b"SATC",
        0x0001_0001 + (host.build.arch == "chain"),
        173,
        0,
    )


def test_another_build_is_refused(host):
    with pytest.raises(satc.EngineError, match=f"of build {host.build.build_id}, not"):
        Driver(host.device, satc.compile(EASY))


@pytest.mark.parametrize("literals", [[], [3, -7, 40], [-1, -2, -3, -4, -5, -6, -33], [5, -5]])
def test_assumptions_act_as_unit_clauses(host, literals):
    host.assume(literals)
    expected = reference_for(host.build, literals)
    assert host.solve().name == expected.status == oracle(CLAUSES + [[lit] for lit in literals])
    assert host.driver.counters()[:3] == expected[2:5]
    if expected.status == "SAT":
        assert {
            literal for literal in host.driver.model() if literal > 0
        } == expected.true_variables


def test_a_new_question_withdraws_the_answer(host):
    assert host.solve() == Status.SAT
    assert host.device.read([Region.MODEL]) != [0]
    host.device.write(Region.ASSUME_TRUE, 1)
    assert host.device.read([Register.STATUS, Region.MODEL]) == [Status.IDLE, 0]


def test_abort_stops_the_counters(host):
    host.assume([-41])
    host.driver.start()
    host.device.advance()
    host.driver.abort()
    stopped = host.driver.counters()
    host.device.advance()
    assert host.driver.status() == Status.ABORTED
    assert host.driver.counters() == stopped
    assert stopped.cycles > 0


def test_a_busy_circuit_keeps_its_question(host):
    host.assume([-41])
    host.driver.start(300)
    host.assume([41])
    host.device.write(Register.LIMIT_LOW, 200)
    while host.driver.status() == Status.BUSY:
        host.device.advance()
    assert (host.driver.status(), host.driver.counters().cycles) == (Status.LIMIT, 300)
    assert host.solve(300) == Status.LIMIT


def test_next_goes_on_only_from_a_model(host):
    assert host.solve(limit=3) == Status.LIMIT
    host.driver.go_on()
    assert host.driver.status() == Status.LIMIT
    assert host.solve() == Status.SAT
    cycles = host.driver.counters().cycles
    host.driver.go_on()
    host.device.advance()
    assert host.driver.counters().cycles > cycles


def test_loading_steps_the_address(host):
    host.device.write(Register.LOAD_ADDRESS, 7)
    host.device.write(Register.LOAD_DATA, 0xABCD)
    assert host.device.read([Register.LOAD_ADDRESS]) == [8]


def test_the_manual_has_every_address():
    manual = (ROOT / "docs" / "registers.md").read_text()
    listed = {name: int(at, 16) for at, name in re.findall(r"\| `(0x\w+)` \| `(\w+)`", manual)}
    expected = {
        each.name.removesuffix("_LOW"): each.value
        for each in (*Register, *SeedRegister, *list(Region)[1:])
    }
    assert listed == {name: at for name, at in expected.items() if not name.endswith("_HIGH")}
