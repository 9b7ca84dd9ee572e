"""Exact checks of what floating point proposes. Each gives the proven answer, or None."""

from collections.abc import Collection, Mapping, Sequence

from gmpy2 import mpq

from satc.compiler.deadline import check_time, paced
from satc.compiler.linear import Bounds, Form, System
from satc.runtime.simplex.answers import (
    Basis,
    Conflict,
    Feasible,
    Unbounded,
    Value,
    concrete,
    resting_value,
)
from satc.runtime.simplex.elimination import Equation, eliminate, solution

_ZERO, _MINUS_ONE = mpq(0), mpq(-1)
_PARAMETER = -1


def conflict_among(system: System, bounds: Bounds, variables: Sequence[int]) -> Conflict | None:
    """The bounds that contradict a tableau row, given as its basic variable and then the rest.

    Variables whose exact coefficient is 0 are left out of the conflict.
    """
    if not variables or min(variables) < 0 or max(variables) >= system.variables:
        return None
    basic, others = variables[0], set(variables[1:])
    weights = None if basic in others else _in_terms_of(system, system.form_of(basic), others)
    if weights is None:
        return None
    weights[basic] = _MINUS_ONE
    return _refute(weights, bounds, above=True) or _refute(weights, bounds, above=False)


def feasible_at(system: System, bounds: Bounds, basis: Basis) -> Feasible | None:
    values = _vertex(system, bounds, basis)
    return None if values is None else concrete(values, bounds, system.columns)


def optimal_at(system: System, bounds: Bounds, objective: Form, basis: Basis) -> Feasible | None:
    """The basis's point, if it is feasible and no nonbasic variable can lower the objective."""
    values = _vertex(system, bounds, basis)
    if values is None or (costs := _in_terms_of(system, objective, basis)) is None:
        return None
    for variable, cost in costs.items():
        if values[variable] != (bounds.lower if cost > 0 else bounds.upper).get(variable):
            return None
    return concrete(values, bounds, system.columns)


def unbounded_at(
    system: System, bounds: Bounds, objective: Form, basis: Basis, entering: int
) -> Unbounded | None:
    """Unbounded if the basis's point is feasible and `entering` lowers the objective for ever."""
    if entering not in basis or _vertex(system, bounds, basis) is None:
        return None
    points = _points(system, basis, [{entering: mpq(1)}])
    assert points is not None, "the basis has a vertex"
    ray = points[0]
    slope = sum(cost * ray[column] for column, cost in objective)
    if not slope:
        return None
    for variable, rate in enumerate(ray):
        if rate and variable in (bounds.upper if rate * slope < 0 else bounds.lower):
            return None
    return Unbounded()


def _refute(weights: dict[int, mpq], bounds: Bounds, above: bool) -> Conflict | None:
    """The weighted sum is 0. A conflict if the bounds hold it above 0, or else below."""
    used = []
    total, strict = _ZERO, False
    for variable, weight in paced(weights.items(), 16):
        is_upper = (weight < _ZERO) == above
        bound = (bounds.upper if is_upper else bounds.lower).get(variable)
        if bound is None:
            return None
        used.append((variable, is_upper))
        total += weight * bound.value
        strict = strict or bound.slack != 0
    if not ((total > _ZERO) == above if total else strict):
        return None
    return Conflict(tuple(used), tuple([each if above else -each for each in weights.values()]))


def _in_terms_of(system: System, form: Form, variables: Collection[int]) -> dict[int, mpq] | None:
    """The weights, other than 0, with which the variables add up to the form."""
    columns = system.columns
    equations: dict[int, Equation] = {column: {_PARAMETER: -value} for column, value in form}
    rows = [variable for variable in variables if variable >= columns]
    for variable in rows:
        for column, value in system.rows[variable - columns]:
            if column in equations:
                equations[column][variable] = value
            else:
                equations[column] = {variable: value}

    # A column among the variables makes up whatever the rows leave over in its own equation.
    own = [(column, equations.pop(column)) for column in variables if column in equations]
    steps = eliminate(list(equations.values()), len(rows))
    if steps is None:
        return None
    return solution([(column, _MINUS_ONE, terms) for column, terms in own] + steps, _PARAMETER)


def _vertex(system: System, bounds: Bounds, basis: Basis) -> list[Value] | None:
    """The value of every variable, if the basis is one and they all satisfy their bounds."""
    if len(basis) != system.columns or not all(0 <= v < system.variables for v in basis):
        return None
    resting = {v: resting_value(bounds, v, at_upper) for v, at_upper in basis.items()}
    parts = [{v: mpq(value[i]) for v, value in resting.items() if value[i]} for i in (0, 1)]
    points = _points(system, basis, parts)
    if points is None:
        return None
    values: list[Value] = list(zip(*points, strict=True))
    if any(values[v] < bound for v, bound in bounds.lower.items()):
        return None
    if any(values[v] > bound for v, bound in bounds.upper.items()):
        return None
    return values


def _points(
    system: System, basis: Basis, settings: Sequence[Mapping[int, mpq]]
) -> list[list[mpq]] | None:
    """All variables, for each setting of the nonbasic ones. Those that it leaves out are 0."""
    equations = []
    for variable in paced(v for v in basis if v >= system.columns):
        form = system.form_of(variable)
        equation = {column: value for column, value in form if column not in basis}
        for index, setting in enumerate(settings):
            if known := _evaluate(form, setting) - setting.get(variable, _ZERO):
                equation[~index] = known
        equations.append(equation)
    steps = eliminate(equations, len(equations))
    if steps is None:
        return None

    points = []
    for index, setting in enumerate(settings):
        if not setting:
            points.append([_ZERO] * system.variables)
            continue
        values = {**setting, **solution(steps, ~index)}
        point = [values.get(column, _ZERO) for column in range(system.columns)]
        points.append(point + [_evaluate(row, values) for row in paced(system.rows)])
    return points


def _evaluate(form: Form, values: Mapping[int, mpq]) -> mpq:
    total = _ZERO
    for column, coefficient in form:
        if column in values:
            check_time()
            total += coefficient * values[column]
    return total
