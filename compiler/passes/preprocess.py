"""Simplification by pysat's CaDiCaL, which keeps the verdict but not the set of models."""

from satc.compiler.errors import EngineError
from satc.compiler.formula import Clause, Formula
from satc.compiler.interruptible import call_interruptibly


def preprocess(formula: Formula) -> Formula:
    """The same formula gives the same result, as long as pysat's version is the same.

    The result keeps the variables' numbers, but no projection, since its models differ.
    """
    clauses, _ = call_interruptibly("CaDiCaL", simplify, formula)
    return Formula(formula.variables, clauses, warnings=formula.warnings)


def restore_model(original: Formula, simplified: Formula, model: list[int]) -> list[int]:
    """A checked model of `original`, from one of `simplified`."""
    clauses, restored = call_interruptibly("CaDiCaL", simplify, original, model)
    if clauses != simplified.clauses:
        raise EngineError(
            "this pysat simplifies the formula in another way than the one that made the build, and"
            " so cannot restore its models (compile it anew)"
        )
    if (clause := original.first_false_clause(restored)) is not None:
        raise EngineError(f"the restored model does not satisfy clause {clause}")
    return restored


def simplify(
    formula: Formula, model: list[int] | None = None
) -> tuple[tuple[Clause, ...], list[int]]:
    """The clauses that are left, and what a model of them becomes in `formula`."""
    from pysat.process import Processor

    processor = Processor(bootstrap_with=formula.clauses)
    simplified = processor.process()
    if not simplified.status:
        return ((),), []
    clauses = tuple(map(tuple, simplified.clauses))
    if model is None:
        return clauses, []
    true = set(model)
    full = [each if each in true else -each for each in range(1, formula.variables + 1)]
    restored: list[int] = processor.restore(full)
    # CaDiCaL knows nothing of the variables above the highest one that a clause uses.
    return clauses, restored + full[len(restored) :]
