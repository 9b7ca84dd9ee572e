"""manifest.json: what a folder is, and which files in it satc wrote."""

import json
import re
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, get_type_hints

from satc.compiler.architectures.base import SEARCHES
from satc.compiler.architectures.satin import is_buildable
from satc.compiler.architectures.satin.network import Array
from satc.compiler.build import Build
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import BuildError
from satc.compiler.readers.messages import printable
from satc.compiler.version import VERSION

MANIFEST = "manifest.json"
FORMAT_VERSION = 1
BOARDS = "boards"
"""Within a build, the folder for its projects, each of which has a manifest of its own."""

_OPTIONAL = ("ring", "design", "array", "shape", "lemmas", "theory", "project", "edited")
_RECORDS: dict[str, dict[str, type]] = {
    "choice": {"order": str, "trial_budget": int, "trial": dict},
    "ring": {"chips": int, "width": int, "clocks": int},
    "design": {"search": str, "variables": int, "clauses": int, "rows": int},
    "array": {"variables": int} | get_type_hints(Array),
    "shape": {"rows": int, "columns": int},
    "lemmas": {"rows": int, "literals": list},
    "project": {"board": str, "clock_mhz": float, "bitstreams": list},
}


@dataclass(frozen=True)
class Manifest:
    format_version: int
    kind: str
    """One of "build", "export" and "project", which is for a board."""
    satc_version: str
    arch: str
    build_id: str
    variables: int
    clauses: int
    files: dict[str, str]
    """The SHA-256 of each, by its path in the folder."""
    choice: dict[str, Any]
    order: list[int]
    ring: dict[str, int] | None
    design: dict[str, Any] | None
    array: dict[str, Any] | None
    """Of satin, in place of `design`."""
    shape: dict[str, int] | None
    lemmas: dict[str, Any] | None
    theory: str | None
    project: dict[str, Any] | None
    edited: list[str] | None
    """The Verilog files that had been edited before they came here."""

    @classmethod
    def of(
        cls, kind: str, build: Build, files: dict[str, bytes], project: dict[str, Any] | None
    ) -> "Manifest":
        digests = {name: digest(files[name]) for name in sorted(files)}
        sizes = build.formula.variables, len(build.formula.clauses)
        identity = FORMAT_VERSION, kind, VERSION, build.arch, build.build_id
        ring, edited = asdict(build.ring) if build.ring else None, build.edited_files() or None
        choice, order = asdict(build.choice), list(build.order)
        design, shape, lemmas = (
            asdict(each) if each else None for each in (build.design, build.shape, build.lemmas)
        )
        array = design.pop("array") if design else None
        if design and array:
            array["variables"] = design["variables"]
        return cls(
            *identity,
            *sizes,
            digests,
            choice,
            order,
            ring,
            None if array else design,
            array,
            shape,
            lemmas,
            build.source.theory if build.source else None,
            project,
            edited,
        )

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        name = shown(folder / MANIFEST)
        try:
            data = json.loads(read_file(folder / MANIFEST))
        except json.JSONDecodeError as error:
            raise BuildError(f"{name}:{error.lineno}: damaged: {error.msg}") from None
        except (ValueError, RecursionError):
            raise BuildError(f"{name}: damaged: it is not JSON text") from None
        version = data.get("format_version") if isinstance(data, dict) else None
        if type(version) is not int or version < 1:
            raise BuildError(f"{name}: not a manifest of satc's: it has no format_version")
        if version > FORMAT_VERSION:
            raise BuildError(
                f"{name}: format {version} is newer than satc {VERSION} reads (upgrade satc)"
            )
        for field in fields(cls):
            if not _is_sound(field.name, data.get(field.name)):
                raise BuildError(f'{name}: damaged: "{field.name}" is missing or malformed')
        if data.get("design") and data.get("array"):
            raise BuildError(f'{name}: damaged: it has both "design" and "array"')
        return cls(**{field.name: data.get(field.name) for field in fields(cls)})

    def to_bytes(self) -> bytes:
        data = {key: value for key, value in asdict(self).items() if value is not None}
        order = json.dumps(data.pop("order"))  # On one line, however many cells there are
        return f'{json.dumps(data, indent=2)[:-2]},\n  "order": {order}\n}}\n'.encode()


def array_of(record: dict[str, Any]) -> tuple[Array, int]:
    """And the variables that it has room for."""
    return Array(*(record[field.name] for field in fields(Array))), record["variables"]


def shown(path: Path) -> str:
    return printable(str(path))


def read_file(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise BuildError(f"{shown(path)}: not a regular file")
        return path.read_bytes()
    except OSError as error:
        raise BuildError(f"{shown(path)}: {error.strerror}") from None


def _is_sound(name: str, value: Any) -> bool:
    """Strictly, since some of these values go into generated code."""
    if value is None:
        return name in _OPTIONAL
    if name == "files":
        return isinstance(value, dict) and all(isinstance(each, str) for each in value.values())
    if name in _RECORDS:
        kinds = isinstance(value, dict) and {key: type(value[key]) for key in value}
        return kinds == _RECORDS[name] and _is_in_range(name, value)
    if name == "edited":
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    if name == "order":
        return isinstance(value, list) and all(type(each) is int for each in value)
    if name in ("format_version", "variables", "clauses"):
        return type(value) is int
    pattern = {
        "build_id": "[0-9a-f]{16}",
        "kind": "build|export|project",
        "theory": "circuit|host",
    }.get(name, r"[\w.+]+")
    return isinstance(value, str) and re.fullmatch(pattern, value, re.ASCII) is not None


def _is_in_range(name: str, record: dict[str, Any]) -> bool:
    if name == "ring":
        return bool(record["chips"] >= 2 and min(record["width"], record["clocks"]) >= 1)
    if name == "design":
        rows = record["variables"] + 1, record["clauses"] + 1, record["rows"]
        return record["search"] in SEARCHES and all(n in {2**k for k in range(2, 27)} for n in rows)
    if name == "array":
        array, variables = array_of(record)
        return is_buildable(array) and variables + 1 in {2**k for k in range(2, 27)}
    if name == "shape":
        return all(count + 1 in {2**k for k in range(4, 13)} for count in record.values())
    if name == "lemmas":
        return 0 < record["rows"] < 2**16 and {type(each) for each in record["literals"]} == {int}
    if name == "project":
        names = (re.fullmatch(r"out/\w+\.\w+", str(each)) for each in record["bitstreams"])
        return 0 < record["clock_mhz"] < 1e6 and all(names)
    return True
