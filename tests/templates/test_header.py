"""satc.h: it compiles cleanly, and a program that uses it drives the AXI slave in Verilator."""

import subprocess

import pytest

import satc
from satc.compiler.emitters.front_ends import front_end_modules, front_end_top, render_header
from satc.compiler.registers import Command, Region, Register, Status
from tests.support.formulas import random_3sat
from tests.support.serial_lines import write_files
from tests.support.tools import require

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wshadow", "-Werror"]

ON_PLAIN_MEMORY = """
#include <stdio.h>
#include "satc.h"
#include "satc.h"
static uint32_t memory[SATC_MAP_BYTES / 4];
int main(void) {
    const int32_t literals[] = {1, -2, 33, 3, -40}, wrong[] = {41, -41, 0, INT32_MIN};
    uint32_t i;
    if (satc_is_this_build(memory) || !satc_assume(memory, literals, 5)) return 1;
    for (i = 0; i < 4; i++) if (satc_assume(memory, wrong + i, 1)) return 2;
    satc_start(memory, UINT64_C(0x500000006));
    for (i = 0; i < SATC_MAP_BYTES / 4; i++)
        if (memory[i]) printf("%lu %lu ", 4ul * i, (unsigned long)memory[i]);
    return 0;
}
"""

ON_VERILATOR = """
#include <cstdio>
#include "Vsatc_axi_top.h"
typedef Vsatc_axi_top Top;
static void tick(Top *t) { t->aclk = 0; t->eval(); t->aclk = 1; t->eval(); }
static uint32_t get(Top *t, uint32_t address) {
    t->s_axi_araddr = address;
    for (t->s_axi_arvalid = 1; !t->s_axi_arready;) tick(t);
    tick(t);
    for (t->s_axi_arvalid = 0; !t->s_axi_rvalid;) tick(t);
    uint32_t word = t->s_axi_rdata;
    tick(t);
    return word;
}
static void put(Top *t, uint32_t address, uint32_t word) {
    t->s_axi_awaddr = address, t->s_axi_wdata = word, t->s_axi_wstrb = 15;
    for (t->s_axi_awvalid = t->s_axi_wvalid = 1; !t->s_axi_awready;) tick(t);
    tick(t);
    for (t->s_axi_awvalid = t->s_axi_wvalid = 0; !t->s_axi_bvalid;) tick(t);
    tick(t);
}
#define SATC_BUS Top *
#define SATC_READ get
#define SATC_WRITE put
#include "satc.h"
int main() {
    Top top, *bus = &top;
    top.aresetn = 0, top.s_axi_rready = top.s_axi_bready = 1;
    tick(bus);
    top.aresetn = 1;
    const int32_t literals[] = {-1, 35};
#ifdef SATC_MOST_CLAUSES
    satc_load_compiled(bus);
    satc_start(bus, 0);
    if (satc_wait(bus) != SATC_STATUS_SAT) return 2;
    const int32_t clauses[] = {1, 2, 0, -1, 0, -2, 0}, twice[] = {1, -1, 0};
    if (satc_load_clauses(bus, 2, 0, twice, 3)) return 3;
    if (satc_load_clauses(bus, 1, 0, clauses, 3)) return 3;
    if (!satc_load_clauses(bus, 2, 0, clauses, 5)) return 4;
    satc_start(bus, 0);
    if (satc_wait(bus) != SATC_STATUS_SAT || satc_value(bus, 1) || !satc_value(bus, 2)) return 5;
    const int32_t both[] = {-2, 1};
    satc_assume(bus, both, 1);
    satc_start(bus, 0);
    if (satc_wait(bus) != SATC_STATUS_UNSAT || satc_has_failed(bus, 1)
        || !satc_has_failed(bus, 2)) return 8;
    satc_clear_assumptions(bus);
    if (!satc_load_clauses(bus, 2, 0, clauses, 3)) return 9;
    satc_assume(bus, both + 1, 1);
    satc_propagate(bus);
    if (satc_wait(bus) != SATC_STATUS_SAT || !satc_value(bus, 1)
        || !satc_is_free(bus, 2)) return 10;
    if (!satc_load_clauses(bus, 2, 3, clauses + 3, 4)) return 6;
    satc_start(bus, 0);
    if (satc_wait(bus) != SATC_STATUS_UNSAT) return 7;
    satc_load_compiled(bus);
#endif
    if (!satc_is_this_build(bus) || !satc_assume(bus, literals, 2)) return 1;
    satc_start(bus, 3);
    printf("%u ", satc_wait(bus));
#ifdef SATC_MOST_CLAUSES
    satc_load_compiled(bus); /* or it would go on from the last search */
#endif
    unsigned long long models = 0;
    for (satc_start(bus, 0); satc_wait(bus) == SATC_STATUS_SAT; satc_next(bus)) {
        unsigned long long here = 1;
        for (int v = 1; v <= (int)SATC_VARIABLES; v++) {
            if (!models) printf("%d ", satc_value(bus, v) ? v : -v);
            here <<= satc_is_free(bus, v);
        }
        models += here;
    }
    printf("%llu %llu", models, (unsigned long long)satc_read_wide(bus, SATC_AT_CYCLES_LOW));
}
"""


@pytest.fixture(scope="module")
def build():
    return satc.compile(random_3sat(40, seed=1, ratio=3))


def numbers_from(program):
    return list(map(int, subprocess.check_output([program], timeout=60).split()))


@pytest.mark.parametrize("compiler", [("gcc", "-std=c99"), ("g++", "-std=c++11", "-xc++")])
def test_on_plain_memory(compiler, build, tmp_path):
    require(compiler[0])
    write_files(tmp_path, {"satc.h": render_header(build), "main.c": ON_PLAIN_MEMORY})
    subprocess.run([*compiler, *STRICT, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    numbers = numbers_from(tmp_path / "main")
    assert dict(zip(numbers[::2], numbers[1::2], strict=True)) == {
        Register.CONTROL: Command.START,
        Register.LIMIT_LOW: 6,
        Register.LIMIT_HIGH: 5,
        Region.ASSUME_TRUE: 0b101,
        Region.ASSUME_TRUE + 4: 1,
        Region.ASSUME_FALSE: 0b10,
        Region.ASSUME_FALSE + 4: 1 << 7,
    }


@pytest.mark.parametrize("name", ["chain", "hard", "chen"])
def test_a_formula_without_variables(name, tmp_path):
    require("gcc")
    header = render_header(satc.compile([], arch=name))
    write_files(tmp_path, {"satc.h": header, "main.c": '#include "satc.h"\n'})
    subprocess.run(["gcc", "-std=c99", *STRICT, "-c", "main.c"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("name", ["chain", "hard"])
def test_it_drives_a_search(name, tmp_path):
    build = satc.compile(random_3sat(40, seed=1, ratio=3 if name == "chain" else 3.6), arch=name)
    require("verilator", "make", "g++")
    files = build.rtl | front_end_modules("axi") | front_end_top("axi") | {"main.cpp": ON_VERILATOR}
    write_files(tmp_path, {"satc.h": render_header(build)})
    command = ["verilator", "--cc", "--exe", "--build", "--top-module", "satc_axi_top"]
    command += ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", *write_files(tmp_path, files)]
    subprocess.run(command, cwd=tmp_path, check=True)

    limited, *model, models, cycles = numbers_from(tmp_path / "obj_dir/Vsatc_axi_top")
    counted = satc.count(build, assume=[-1, 35])
    assert (limited, model) == (Status.LIMIT, satc.emulate(build, assume=[-1, 35]).model)
    assert (models, cycles) == (counted.count, counted.cycles)
