"""A block, to and from its folder."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from satc.compiler.architectures.base import DamagedRecord
from satc.compiler.block.make import LONGEST_DEADLINE, Block, Shape
from satc.compiler.block.ports import Ports
from satc.compiler.build import Choice
from satc.compiler.emitters.module_names import IDENTIFIER
from satc.compiler.emulator.digest import digest
from satc.compiler.folders.build_folder import stored_formula
from satc.compiler.folders.manifest import (
    BLOCK,
    FORMAT_VERSION,
    Manifest,
    damaged,
    read_file,
    shown,
)
from satc.compiler.folders.rules_record import rules_record, with_rules
from satc.compiler.folders.writing import Files, write_described
from satc.compiler.formula import Formula
from satc.compiler.readers.formats import DIMACS
from satc.compiler.version import VERSION


def save_block(block: Block, folder: Path, others: Files, latency: Mapping[str, Any]) -> None:
    name, ports, searched, deadline = block.shape
    record = {
        "name": name,
        "given": {name: word._asdict() for name, word in ports.given.items()},
        "found": {name: word._asdict() for name, word in ports.found.items()},
        "deadline": deadline,
        "latency": latency,
    }
    manifest = replace(
        manifest_of(block, BLOCK),
        order=list(searched),
        rules=rules_record(block.formula),
        records={BLOCK: record},
    )
    files = {block.file: block.verilog, DIMACS.stored_as: block.formula.to_dimacs()}
    write_described(folder, manifest, {**files, **others})


def manifest_of(block: Block, kind: str) -> Manifest:
    return Manifest(
        format_version=FORMAT_VERSION,
        kind=kind,
        satc_version=VERSION,
        arch=block.arch,
        build_id=digest(block.verilog.encode(errors="surrogateescape"))[:16],
        variables=block.formula.variables,
        clauses=len(block.formula.clauses),
        files={},
        choice=asdict(Choice("")),
        order=[],
        theory=None,
        project=None,
        edited=None,
        rules=None,
        records={},
    )


def load_block(folder: Path) -> tuple[Block, dict[str, Any]]:
    """The Verilog is taken as it is now. Also the latency that was measured when it was written."""
    manifest = Manifest.read(folder)
    formula = stored_formula(folder, manifest)
    try:
        shape = _shape(manifest, formula)
        latency = dict(manifest.records[BLOCK]["latency"])
        if not all(type(latency[each]) is int for each in ("median_cycles", "worst_cycles")):
            raise ValueError
    except (DamagedRecord, TypeError, ValueError, LookupError):
        raise damaged(folder, DamagedRecord(BLOCK)) from None
    block = Block(shape, manifest.arch, formula, "", shown(folder))
    data = read_file(folder / block.file)
    is_edited = digest(data) != manifest.files.get(block.file)
    return replace(
        block, verilog=data.decode(errors="surrogateescape"), is_edited=is_edited
    ), latency


def _shape(manifest: Manifest, formula: Formula) -> Shape:
    """The check is strict, since the names go into generated code."""
    record = manifest.records[BLOCK]
    ports = Ports(
        *(dict(with_rules(formula, {"names": record[each]}).names) for each in Ports._fields)
    )
    name, deadline, searched = record["name"], record["deadline"], tuple(manifest.order)
    is_sound = (
        all(map(IDENTIFIER.fullmatch, (name, *ports.given, *ports.found)))
        and (deadline is None or (type(deadline) is int and 0 < deadline <= LONGEST_DEADLINE))
        and all(0 < each <= formula.variables + 1 for each in searched)
        and all(word.literals for words in ports for word in words.values())
    )
    if not (is_sound and searched and ports.found):
        raise ValueError
    return Shape(name, ports, searched, deadline)
