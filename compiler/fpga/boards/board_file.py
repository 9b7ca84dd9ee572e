"""Reads a board's TOML file. Its values go into scripts, so each must match a narrow pattern."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from satc.compiler.emitters.front_ends import DEFAULT_BAUD, slowest_clock_hz
from satc.compiler.errors import InputError
from satc.compiler.fpga.boards.board import Board, Link, Pin
from satc.compiler.fpga.boards.families import FAMILIES, family_of
from satc.compiler.readers.messages import printable
from satc.compiler.readers.text_encoding import plain_text
from satc.compiler.rendering import TEMPLATES

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

BUILT_IN = dict(sorted((path.stem, path) for path in TEMPLATES.glob("boards/*.toml")))

_LARGEST_FILE = 1 << 16
_LONGEST_QUOTE = 40
_KEYS = ("name", "part", "luts", "flip_flops", "ram_blocks", "loader", "io_standard")
_TABLES = ("clock", "reset", "uart", "axi", "leds", "high", "link")

_NAME = r"[A-Za-z0-9][\w+-]{0,39}", "a name of up to 40 letters, digits, '-' and '_'"
_SITE = r"[A-Z]{0,2}[1-9]\d{0,2}", 'a pin of the package, such as "G2" or 35'
_LABEL = r"\w[\w .:/\[\]+-]{0,29}", 'a header pin\'s name, such as "JA1"'
_PORT = r"[\w/.:-]{1,100}", 'a serial port, such as "/dev/ttyUSB1"'
_STANDARD = r"\w{1,40}", 'an I/O standard, such as "LVCMOS33"'
_MAX10_STANDARD = r"\w[\w .-]{0,39}", 'an I/O standard, such as "3.3-V LVTTL"'

# What the first general-purpose port of a Zynq reaches, and what the register map takes of it.
_AXI_START, _AXI_END, _AXI_SPAN = 0x4000_0000, 0x8000_0000, 1 << 20


def find_board(board: str | os.PathLike[str]) -> Board:
    """One of satc's own boards by its name, or any board by the path of its file."""
    name = os.fspath(board)
    if isinstance(board, str) and name.lower() in BUILT_IN:
        return read_board(BUILT_IN[name.lower()])
    if isinstance(board, str) and not (name.lower().endswith(".toml") or os.sep in name):
        raise InputError(
            f"there is no board '{printable(name)}'; choose {', '.join(BUILT_IN)}, or give"
            " the path of your own .toml file"
        )
    return read_board(Path(name))


def read_board(path: Path) -> Board:
    file = printable(str(path))
    try:
        with path.open("rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise InputError(f"{file}: not a board: it has over {_LARGEST_FILE:,} bytes")
        # Only a comment can hold more than ASCII, so its encoding does not matter.
        text = plain_text(data).decode(errors="replace")
        values = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: not TOML: {printable(str(error))}") from None
    return _Reader(_Table(values, file, "", _KEYS + _TABLES)).board(text)


class _Table:
    """A table of the file, whose values are checked as they are taken."""

    def __init__(self, values: dict[str, Any], file: str, name: str, keys: tuple[str, ...]) -> None:
        self._values, self._file, self._name = values, file, name
        for key in values:
            if key not in keys:
                raise self.error(printable(key), f"no such key (there are {', '.join(keys)})")

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._file}: {self._name}{key}: {cause}")

    def wrong(self, key: str, wanted: str, value: object) -> InputError:
        found = str(value).lower() if isinstance(value, bool) else repr(value)
        return self.error(key, f"it must be {wanted}, not {printable(found, _LONGEST_QUOTE)}")

    def take(self, key: str, default: Any = None) -> Any:
        if key not in self and default is None:
            raise self.error(key, "it is missing")
        return self._values.get(key, default)

    def table(self, key: str, *keys: str) -> "_Table":
        if not isinstance(values := self.take(key), dict):
            raise self.wrong(key, f"a table, [{key}]", values)
        return _Table(values, self._file, f"{key}.", keys)

    def text(self, key: str, pattern: str, wanted: str, default: str | None = None) -> str:
        return self.matching(key, self.take(key, default), pattern, wanted)

    def matching(self, key: str, value: object, pattern: str, wanted: str) -> str:
        if not (isinstance(value, str) and re.fullmatch(pattern, value, re.ASCII)):
            raise self.wrong(key, wanted, value)
        return value

    def number(self, key: str, low: float, high: float) -> float:
        if type(value := self.take(key)) not in (int, float) or not low <= value <= high:
            raise self.wrong(key, f"a number from {low:g} to {high:g}", value)
        return float(value)

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        if type(value := self.take(key, default)) is not int or not low <= value <= high:
            raise self.wrong(key, f"a whole number from {low:,} to {high:,}", value)
        return value

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.take(key, False), bool):
            raise self.wrong(key, "true or false", value)
        return value

    def entries(self, key: str, fewest: int, most: int) -> list[Any]:
        if not isinstance(values := self.take(key), list) or not fewest <= len(values) <= most:
            raise self.wrong(key, f"a list of {fewest} to {most} pins", values)
        return values


class _Reader:
    def __init__(self, top: _Table) -> None:
        self._top = top
        self._part = top.take("part")
        if not (family := isinstance(self._part, str) and family_of(self._part)):
            examples = ", ".join(each.example for each in FAMILIES.values())
            raise top.wrong("part", f"a whole part's name, like one of {examples}", self._part)
        self._family = family
        self._standard = self._standard_of(top, FAMILIES[family].io_standard)
        self._sites: set[str] = set()

    def board(self, text: str) -> Board:
        top = self._top
        clock = top.table("clock", "pin", "mhz", "pll_pad", "io_standard")
        if clock.flag("pll_pad") and self._family != "ice40":
            raise clock.error("pll_pad", "only an iCE40 has one")
        oscillator = self._pin(clock, "pin")
        mhz = clock.number("mhz", *FAMILIES[self._family].oscillator_mhz)
        return Board(
            name=top.text("name", *_NAME),
            family=self._family,
            part=self._part,
            luts=top.integer("luts", 1, 10**8),
            flip_flops=top.integer("flip_flops", 1, 10**8),
            ram_blocks=top.integer("ram_blocks", 0, 10**6) if "ram_blocks" in top else None,
            loader=top.text("loader", *_NAME) if "loader" in top else None,
            oscillator=oscillator,
            oscillator_mhz=mhz,
            pll_pad=clock.flag("pll_pad"),
            reset=self._reset() if "reset" in top else None,
            leds=self._outputs("leds", 2, "active_low"),
            high=self._outputs("high", 32),
            link=self._link() if "link" in top else None,
            text=text,
            **self._front_end(mhz),
        )

    def _front_end(self, oscillator_mhz: float) -> dict[str, Any]:
        top = self._top
        if ("uart" in top) == ("axi" in top):
            raise top.error("uart", "a board has either this table or [axi]")
        if "uart" in top:
            uart = top.table("uart", "rx", "tx", "baud", "port", "io_standard")
            baud = uart.integer("baud", 1200, 3_000_000, DEFAULT_BAUD)
            if (needed := slowest_clock_hz(baud) / 1e6) > oscillator_mhz:
                raise uart.error("baud", f"{baud:,} needs a clock.mhz of {needed:.4g} or more")
            pins = {"rx": self._pin(uart, "rx"), "tx": self._pin(uart, "tx")}
            return pins | {"baud": baud, "port": uart.text("port", *_PORT, "/dev/ttyUSB0")}
        if not self._part.lower().startswith("xc7z"):
            raise top.error("axi", f"it needs the processor of a Zynq, and {self._part} is none")
        axi = top.table("axi", "base", "preset")
        base = axi.take("base")
        if type(base) is not int or base not in range(_AXI_START, _AXI_END, _AXI_SPAN):
            wanted = f"a multiple of {_AXI_SPAN:#x} from {_AXI_START:#x} up to {_AXI_END:#x}"
            raise axi.error("base", f"it must be {wanted}")
        preset = axi.text("preset", *_NAME) if "preset" in axi else None
        return {"axi_base": base, "zynq_preset": preset}

    def _reset(self) -> Pin:
        return self._pin(self._top.table("reset", "pin", "active_low", "io_standard"), "pin")

    def _outputs(self, name: str, most: int, *keys: str) -> tuple[Pin, ...]:
        if name not in self._top:
            return ()
        table = self._top.table(name, "pins", *keys, "io_standard")
        return tuple(self._pin_at(table, "pins", site) for site in table.entries("pins", 1, most))

    def _link(self) -> Link:
        link = self._top.table("link", "clock", "inputs", "outputs", "io_standard")
        clock = self._header_pin(link, "clock", link.take("clock"))
        inputs, outputs = (
            tuple(self._header_pin(link, key, pair) for pair in link.entries(key, 2, 500))
            for key in ("inputs", "outputs")
        )
        if len(inputs) != len(outputs):
            raise link.error("outputs", f"there are {len(outputs)}, for {len(inputs)} inputs")
        return Link(clock, inputs, outputs)

    def _header_pin(self, table: _Table, key: str, pair: object) -> Pin:
        if not (isinstance(pair, list) and len(pair) == 2):
            raise table.wrong(key, 'a header\'s pin and the package\'s, as in ["JA1", "G13"]', pair)
        return self._pin_at(table, key, pair[1], table.matching(key, pair[0], *_LABEL))

    def _pin(self, table: _Table, key: str) -> Pin:
        return self._pin_at(table, key, table.take(key))

    def _pin_at(self, table: _Table, key: str, site: object, label: str = "") -> Pin:
        if type(site) in (int, str):
            site = str(site).upper().removeprefix("PIN_")  # As Quartus writes them
        site = table.matching(key, site, *_SITE)
        if site in self._sites:
            raise table.error(key, f"the pin {site} is used twice")
        self._sites.add(site)
        return Pin(site, self._standard_of(table, self._standard), table.flag("active_low"), label)

    def _standard_of(self, table: _Table, default: str) -> str:
        if "io_standard" in table and self._family == "ice40":
            raise table.error("io_standard", "an iCE40 has no such setting")
        form = _MAX10_STANDARD if self._family == "max10" else _STANDARD
        return table.text("io_standard", *form, default)
