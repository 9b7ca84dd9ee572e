"""manifest.json: what a folder is, and which files in it satc wrote."""

import json
import re
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from satc.compiler.architectures.base import DamagedRecord, Records
from satc.compiler.build import Build
from satc.compiler.errors import BuildError
from satc.compiler.folders.rules_record import rules_record
from satc.compiler.readers.messages import printable
from satc.compiler.version import VERSION

MANIFEST = "manifest.json"
FORMAT_VERSION = 2
"""Format 2 adds `rules` and blocks. A folder without them is still written in format 1."""
BLOCK, REPORT = "block", "report"
BOARDS = "boards"
"""Within a build, the folder for its projects, each of which has a manifest of its own."""

_OPTIONAL = ("theory", "project", "edited", "rules")
_RECORDS: dict[str, dict[str, type]] = {
    "choice": {"order": str, "trial_budget": int, "trial": dict},
    "project": {"board": str, "clock_mhz": float, "bitstreams": list},
}


@dataclass(frozen=True)
class Manifest:
    format_version: int
    kind: str
    """A "build", "export", a board's "project", "block", or the "report" of a block's routing."""
    satc_version: str
    arch: str
    build_id: str
    variables: int
    clauses: int
    files: dict[str, str]
    """The SHA-256 of each, by its path in the folder."""
    choice: dict[str, Any]
    order: list[int]
    theory: str | None
    project: dict[str, Any] | None
    edited: list[str] | None
    """The Verilog files that had been edited before they came here."""
    rules: dict[str, Any] | None
    records: Records
    """All other keys. They are the architecture's to write and to check."""

    @classmethod
    def of(cls, kind: str, build: Build, project: dict[str, Any] | None) -> "Manifest":
        rules = rules_record(build.original or build.formula)
        return cls(
            format_version=FORMAT_VERSION if rules else 1,
            kind=kind,
            satc_version=VERSION,
            arch=build.arch,
            build_id=build.build_id,
            variables=build.formula.variables,
            clauses=len(build.formula.clauses),
            files={},
            choice=asdict(build.choice),
            order=list(build.order),
            theory=build.source.theory if build.source else None,
            project=project,
            edited=build.edited_files() or None,
            rules=rules,
            records=build.configuration.records(),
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
        own = {each.name: data.pop(each.name, None) for each in fields(cls)[:-1]}
        for key, value in own.items():
            if not _is_sound(key, value):
                raise damaged(folder, DamagedRecord(key))
        return cls(**own, records={key: each for key, each in data.items() if each is not None})

    def to_bytes(self) -> bytes:
        data = {key: value for key, value in vars(self).items() if value is not None}
        data |= data.pop("records")
        long = [key for key in ("rules", "order") if key in data]  # Each goes on one line.
        lines = "".join(f',\n  "{key}": {json.dumps(data.pop(key))}' for key in long)
        return f"{json.dumps(data, indent=2)[:-2]}{lines}\n}}\n".encode()


def damaged(folder: Path, what: object) -> BuildError:
    return BuildError(f"{shown(folder / MANIFEST)}: damaged: {what}")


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
    """The check is strict, since some of these values go into generated code."""
    if value is None:
        return name in _OPTIONAL
    if name == "files":
        return isinstance(value, dict) and all(isinstance(each, str) for each in value.values())
    if name in _RECORDS:
        kinds = isinstance(value, dict) and {key: type(value[key]) for key in value}
        return kinds == _RECORDS[name] and (name != "project" or _is_project(value))
    if name == "rules":
        return isinstance(value, dict)
    if name == "edited":
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    if name == "order":
        return isinstance(value, list) and all(type(each) is int for each in value)
    if name in ("format_version", "variables", "clauses"):
        return type(value) is int
    pattern = {
        "build_id": "[0-9a-f]{16}",
        "kind": "build|export|project|block|report",
        "theory": "circuit|host",
    }.get(name, r"[\w.+]+")
    return isinstance(value, str) and re.fullmatch(pattern, value, re.ASCII) is not None


def _is_project(record: dict[str, Any]) -> bool:
    names = (re.fullmatch(r"out/\w+\.\w+", str(each)) for each in record["bitstreams"])
    return 0 < record["clock_mhz"] < 1e6 and all(names)
