"""The manifest's `rules`: all of a formula that DIMACS has no place for."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from satc.compiler.aig import Aig, Latch, Unrolling
from satc.compiler.architectures.base import DamagedRecord
from satc.compiler.constraints import AtMost, Constraint, Objective, Sum, Word, Xor
from satc.compiler.formula import Formula
from satc.compiler.readers.formats import FORMATS


def rules_record(formula: Formula) -> dict[str, Any] | None:
    """None for plain clauses."""
    objective = formula.objective
    record = {
        "format": formula.format != Formula.format and formula.format,
        "defined": formula.defined,
        "constraints": [each._asdict() for each in formula.constraints],
        "encoded": [each._asdict() for each in formula.encoded],
        "names": {name: word._asdict() for name, word in formula.names.items()},
        "objective": objective
        and objective.sum._asdict()
        | {
            "maximizes": objective.maximizes,
            "margin": objective.margin,
            "adder_variables": objective.adder_variables,
        },
        "unrolling": formula.unrolling
        and vars(formula.unrolling.aig) | {"bad_at": formula.unrolling.bad_at},
    }
    return {key: value for key, value in record.items() if value} or None


def with_rules(formula: Formula, record: dict[str, Any]) -> Formula:
    """The check is strict, since the numbers go into generated code."""

    def checked(fields: dict[str, Any]) -> dict[str, Any]:
        for name, value in fields.items():
            wanted = bool if name in ("is_odd", "is_signed", "is_integer", "maximizes") else int
            values = value if name in ("literals", "weights", "margin") else [value]
            if not all(type(each) is wanted for each in values):
                raise TypeError
        literals = fields["literals"]
        if not all(
            0 < abs(each) <= formula.variables for each in (*literals, *fields.get("margin", ()))
        ):
            raise ValueError
        if len(fields.get("weights", literals)) != len(literals):
            raise ValueError
        if fields.get("index_step", 1) not in (1, -1):
            raise ValueError
        return {name: tuple(each) if type(each) is list else each for name, each in fields.items()}

    def constraints(key: str) -> tuple[Constraint, ...]:
        each_fields = map(checked, record.get(key, ()))
        return tuple((Xor if "is_odd" in each else AtMost)(**each) for each in each_fields)

    try:
        objective = None
        if "objective" in record:
            maximizes = (fields := checked(record["objective"])).pop("maximizes")
            margin, adder_variables = fields.pop("margin", ()), fields.pop("adder_variables", 0)
            objective = Objective(Sum(**fields), maximizes, margin, adder_variables)
        return replace(
            formula,
            defined=range(formula.variables + 1)[record.get("defined", 0)],
            constraints=constraints("constraints"),
            encoded=constraints("encoded"),
            names={name: Word(**checked(each)) for name, each in record.get("names", {}).items()},
            objective=objective,
            unrolling=_unrolling(record, formula.variables) if "unrolling" in record else None,
            format=FORMATS[record.get("format", formula.format)].name,
        )
    except (TypeError, ValueError, LookupError, AttributeError):
        raise DamagedRecord("rules") from None


def _unrolling(record: dict[str, Any], variables: int) -> Unrolling:
    fields, unknowns = record["unrolling"], variables - record.get("defined", 0)
    first_gate = 1 + fields["inputs"] + len(fields["latches"])

    def literals(values: Iterable[int], gates: int = len(fields["gates"])) -> tuple[Any, ...]:
        return tuple(map(range(2 * (first_gate + gates)).index, values))

    aig = Aig(
        fields["inputs"],
        tuple(
            Latch(literals([each])[0], {0: 0, 1: 1, None: None}[reset])
            for each, reset in fields["latches"]
        ),
        tuple(literals((left, right), at) for at, (left, right) in enumerate(fields["gates"])),
        literals(fields["bad"]),
        literals(fields["constraints"]),
        {name: literals(each) for name, each in fields["words"].items()},
    )
    bad_at = tuple(fields["bad_at"])
    are_literals = all(type(each) is int and abs(each) <= variables for each in bad_at)
    if not (bad_at and are_literals and aig.unknowns(len(bad_at)) == unknowns):
        raise ValueError
    return Unrolling(aig, bad_at)
