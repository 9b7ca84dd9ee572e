"""pysat's own programs run on `satc.Solver`, and find what they find on pysat's solvers."""

import inspect
import random
from itertools import combinations

import pytest
from pysat.examples import fm, hitman, lbx, lsu, mcsls, musx, rc2
from pysat.formula import WCNF
from pysat.solvers import Solver

import satc
from satc.compiler.architectures import names_with
from tests.support.formulas import oracle, random_3sat
from tests.support.paths import ROOT


def on_both(ask):
    """What it gives on satc, and on pysat's own solver."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (fm, hitman, lbx, lsu, mcsls, musx, rc2):
            patch.setattr(module, "Solver", satc.Solver)
        ours = ask()
    return ours, ask()


def weighted(most_weight):
    """The soft units on 1 to 4 exclude each other, which RC2's `adapt` finds by propagating."""
    generator, formula = random.Random(3), WCNF()
    formula.extend([*random_3sat(10, seed=2, ratio=2), *combinations(range(-4, 0), 2)])
    soft = [[each] for each in range(1, 11)] + [[-5, -6], [-7, -8], [-9], [-5, -10]]
    formula.extend(soft, [generator.randint(1, most_weight) for _ in soft])
    return formula


def cost_of(model, formula):
    true = set(model)
    assert all(true & set(clause) for clause in formula.hard)
    pairs = zip(formula.soft, formula.wght, strict=True)
    return sum(weight for clause, weight in pairs if true.isdisjoint(clause))


@pytest.mark.parametrize("tool", [rc2.RC2, rc2.RC2Stratified])
@pytest.mark.parametrize(
    "options",
    [{}, {"adapt": bool(names_with("propagates")), "exhaust": True, "minz": True, "trim": 2}],
)
def test_rc2_finds_the_optimum(tool, options):
    def optimum():
        with tool(weighted(20), **options) as solver:
            return cost_of(solver.compute(), weighted(20)), solver.cost

    ours, theirs = on_both(optimum)
    assert ours == theirs


def test_lsu_and_fm_find_the_optimum():
    def optima():
        linear, by_cores = lsu.LSU(weighted(1)), fm.FM(weighted(1), verbose=0)
        assert linear.solve()
        assert by_cores.compute()
        return linear.cost, cost_of(linear.get_model(), weighted(1)), by_cores.cost

    ours, theirs = on_both(optima)
    assert ours == theirs


def test_musx_finds_a_minimal_core():
    formula = weighted(1)
    ours, _ = on_both(lambda: musx.MUSX(formula, verbosity=0).compute())
    core = [formula.soft[each - 1] for each in ours]
    assert oracle(formula.hard + core) == "UNSAT"
    assert {oracle(formula.hard + list(rest)) for rest in combinations(core, len(core) - 1)} == {
        "SAT"
    }


@pytest.mark.parametrize("use_cld", [False, True])
def test_lbx_finds_all_correction_sets(use_cld):
    def correction_sets():
        found = []
        with lbx.LBX(weighted(1), use_cld=use_cld) as tool:
            for each in tool.enumerate():
                tool.block(each)
                found.append(sorted(each))
        return sorted(found)

    ours, theirs = on_both(correction_sets)
    assert ours == theirs != []


@pytest.mark.parametrize("kind", ["sorted", "lbx", "mcsls", "sat"])
def test_hitman_finds_all_minimal_hitting_sets(kind):
    def hitting_sets():
        sets = [[1, 2, 3], [1, 4], [5, 6, 7], [2, 7]]
        with hitman.Hitman(bootstrap_with=sets, htype=kind, solver="mgh") as tool:
            return sorted(map(sorted, tool.enumerate()))

    ours, theirs = on_both(hitting_sets)
    assert ours == theirs != []


@pytest.mark.parametrize("name", [name for name in vars(Solver) if not name.startswith("_")])
def test_a_method_takes_pysats_parameters_or_is_listed_as_unsupported(name):
    method = getattr(satc.Solver(), name)
    manual = (ROOT / "docs/solver.md").read_text()
    assert f"`{name}`" in manual
    if f"`{name}`" in manual.partition("## Unsupported")[2]:
        with pytest.raises(NotImplementedError, match="satc has no"):
            method()
    else:
        _, *theirs = inspect.signature(getattr(Solver, name)).parameters
        inspect.signature(method).bind(**dict.fromkeys(theirs))
