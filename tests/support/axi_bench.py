"""The cocotb tests that test_axi.py runs in Icarus."""

import json
import os
import random

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

from satc.compiler.registers import Command, Region, Register, Status

_PAYLOADS = {"b": ("bresp",), "r": ("rdata", "rresp")}


def pauses(generator):
    """In runs, so that each channel is at times far behind the others."""
    while True:
        yield from [generator.random() < 0.5] * generator.randrange(1, 8)


async def start(dut, clock, reset, active, back_pressure=True):
    reset.value = active
    Clock(clock, 10, unit="ns").start()
    await ClockCycles(clock, 2)
    master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), clock, reset, bool(active))
    write, read = master.write_if, master.read_if
    channels = write.aw_channel, write.w_channel, write.b_channel, read.ar_channel, read.r_channel
    for seed, channel in enumerate(channels if back_pressure else ()):
        channel.set_pause_generator(pauses(random.Random(seed)))
    await ClockCycles(clock, 2)
    reset.value = not active
    await ClockCycles(clock, 2)
    for channel in _PAYLOADS:
        cocotb.start_soon(holds_until_taken(dut, clock, channel))
    return master


async def holds_until_taken(dut, clock, channel):
    names = (f"{channel}ready", f"{channel}valid", *_PAYLOADS[channel])
    waiting = None
    while True:
        await RisingEdge(clock)
        ready, *offer = (int(getattr(dut, f"s_axi_{name}").value) for name in names)
        assert waiting in (None, offer)
        waiting = offer if offer[0] and not ready else None


async def late_slave(dut, accesses):
    """A read gives its address, inverted. The data is there only in the clock of the ack."""
    generator = random.Random(0)
    while True:
        dut.ack_i.value, dut.rdata_i.value = 0, generator.getrandbits(32)
        await RisingEdge(dut.clk_i)
        if dut.read_o.value != 1 and dut.write_o.value != 1:
            continue
        write, address, word = (
            int(each.value) for each in (dut.write_o, dut.address_o, dut.wdata_o)
        )
        accesses.append((address, word if write else None))
        for left in reversed(range(generator.choice([1, 1, 1, 2, 3, 9, 120]))):
            if not left:
                dut.ack_i.value, dut.rdata_i.value = 1, ~address % 2**32
            await RisingEdge(dut.clk_i)
            assert (dut.read_o.value, dut.write_o.value) == (0, 0)
            assert (dut.address_o.value, dut.wdata_o.value) == (address, word)


async def traffic(dut, back_pressure):
    accesses, generator = [], random.Random(1)
    cocotb.start_soon(late_slave(dut, accesses))
    master = await start(dut, dut.clk_i, dut.rst_i, 1, back_pressure)
    addresses = [4 * generator.randrange(2**18) for _ in range(60)]
    sizes = [generator.choice([4, 4, 4, 1, 2, 3]) if back_pressure else 4 for _ in addresses]
    data = [generator.randbytes(size) for size in sizes]
    writes = [cocotb.start_soon(master.write(*each)) for each in zip(addresses, data, strict=True)]
    reads = [cocotb.start_soon(master.read(address, 4)) for address in addresses]
    for address, size, write, read in zip(addresses, sizes, writes, reads, strict=True):
        assert (await write).resp == (AxiResp.OKAY if size == 4 else AxiResp.SLVERR)
        assert (await read).resp == AxiResp.OKAY
        assert int.from_bytes((await read).data, "little") == ~address % 2**32
    assert [address for address, word in accesses if word is None] == addresses
    assert [each for each in accesses if each[1] is not None] == [
        (address, int.from_bytes(word, "little"))
        for address, word in zip(addresses, data, strict=True)
        if len(word) == 4
    ]
    return accesses


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def back_pressure_and_late_acks(dut):
    await traffic(dut, back_pressure=True)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def reads_and_writes_take_turns(dut):
    kinds = [word is None for _, word in await traffic(dut, back_pressure=False)]
    assert kinds == [kinds[0], not kinds[0]] * (len(kinds) // 2)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_search(dut):
    expected = json.loads(os.environ["EXPECTED"])
    master = await start(dut, dut.aclk, dut.aresetn, 0)
    assert f"{await master.read_qword(Register.BUILD_ID_LOW):016x}" == expected["build_id"]
    assert (await master.write(Register.CONTROL, bytes([Command.START]))).resp == AxiResp.SLVERR
    assert await master.read_dword(Register.STATUS) == Status.IDLE
    await master.write_dword(Region.ASSUME_FALSE, 1)
    await master.write_dword(Register.CONTROL, Command.START)
    while await master.read_dword(Register.STATUS) == Status.BUSY:
        pass
    assert dut.done_o.value == 1
    assert await master.read_qword(Register.CYCLES_LOW) == expected["cycles"]
    assert await master.read_qword(Region.MODEL) == expected["model"]
