"""Linear programs that are infeasible only because their numbers have been rounded."""

from gmpy2 import mpfr, mpq

from satc.compiler.linear import Bound, Bounds, LinearProgram
from satc.compiler.readers.messages import printable
from satc.runtime.simplex.answers import Conflict, Feasible
from satc.runtime.simplex.checked import CheckedSimplex, HostSimplex

_TOLERANCE = mpq(1, 10**6)  # Gurobi's and CPLEX's default. That of HiGHS is a tenth of it.
_MOST_NAMES = 5


def rounding_warnings(
    program: LinearProgram, conflict: Conflict, simplex: CheckedSimplex | HostSimplex
) -> list[str]:
    """One, if solvers in floating point may take the infeasible program for feasible."""
    lower, upper = bounds = program.bounds
    weights = dict(zip(conflict.bounds, conflict.weights, strict=True))
    gap = sum(weight * bounds[side][variable].value for (variable, side), weight in weights.items())
    if gap > _TOLERANCE * sum(map(abs, weights.values())):
        return []
    wider = Bounds(
        {variable: Bound(bound.value - _TOLERANCE) for variable, bound in lower.items()},
        {variable: Bound(bound.value + _TOLERANCE) for variable, bound in upper.items()},
    )
    if not isinstance(simplex.check(wider), Feasible):
        return []
    variables, columns = sorted({variable for variable, _ in weights}), program.system.columns
    names = [printable(program.row_names[each - columns]) for each in variables if each >= columns]
    what = "rows" if names else "bounds of"
    names = names or [printable(program.names[each]) for each in variables]
    shown = ", ".join(names[:_MOST_NAMES]) + ", ..." * (len(names) > _MOST_NAMES)
    return [
        f"the {what} {shown} contradict each other by only"
        f" {mpfr(gap / max(map(abs, weights.values()))):.1e}, which solvers in floating point may"
        " accept; satc is exact (if the numbers were rounded, scale them to whole ones, or leave"
        " that much room with RANGES or an inequality)"
    ]
