"""Which assumptions matter, and how many can hold: questions that take many searches."""

from collections.abc import Sequence

from satc.compiler.readers.queries import queries_from
from satc.compiler.registers import Status
from satc.runtime.batches import Batch
from satc.runtime.race import Race
from satc.runtime.session import Session

# Fewer assumptions can make a search far harder. One that outlasts its budget counts as needed.
_FEWEST_CYCLES, _CYCLES_FACTOR = 100_000, 16


def minimal_core(session: Session, assumptions: Sequence[int], cycles: int) -> list[int]:
    """Shrink the assumptions to a core, in batches. `cycles` is what their refutation took."""
    budget = max(_FEWEST_CYCLES, _CYCLES_FACTOR * cycles)
    variables = session.build.formula.variables

    def refuted(queries: list[list[int]]) -> list[bool]:
        batch = Batch(queries_from(queries, variables), variables, budget)
        return list(batch.completed(Race.of(session)).status == "UNSAT")

    core = list(dict.fromkeys(assumptions))
    candidates = core
    while candidates:
        # What cannot be left out now will be needed by any smaller core too.
        spare = refuted([[each for each in core if each != left] for left in candidates])
        candidates = [each for each, is_spare in zip(candidates, spare, strict=True) if is_spare]
        if candidates:
            without = [set(candidates[:count]) for count in range(1, len(candidates) + 1)]
            smaller = [[each for each in core if each not in left] for left in without]
            most = max(count for count, still in enumerate(refuted(smaller)) if still)
            core, candidates = smaller[most], candidates[most + 1 :]
    return core


def preferred_model(
    session: Session, assumptions: Sequence[int], phases: Sequence[int]
) -> list[int]:
    """After SAT: a model with each of `phases` that a short search can add to those before it."""
    model, held = session.model(assumptions), list(assumptions)
    groups = [phases]
    while groups:
        group = groups.pop()
        wanted = [*held, *group]
        if all(model[abs(each) - 1] == each for each in group):
            held = wanted
        elif (
            not session.contradiction_outside(wanted)
            and session.solve(wanted, _FEWEST_CYCLES, lambda: None) == Status.SAT
        ):
            model, held = session.model(wanted), wanted
        elif half := len(group) // 2:
            groups += group[half:], group[:half]
    return model
