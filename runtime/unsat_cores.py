"""Which assumptions matter, and how many can hold: questions that take a batch of queries."""

from collections.abc import Sequence

from satc.compiler.readers.queries import queries_from
from satc.runtime.batches import Batch
from satc.runtime.race import Race
from satc.runtime.result import Answers
from satc.runtime.session import Session

# Fewer assumptions can make a search far harder. One that outlasts its budget counts as needed.
_FEWEST_CYCLES, _CYCLES_FACTOR = 100_000, 16
_MOST_PREFIXES = 256


def minimal_core(session: Session, assumptions: Sequence[int], cycles: int) -> list[int]:
    """Shrink the assumptions to a core, in batches. `cycles` is what their refutation took."""
    budget = max(_FEWEST_CYCLES, _CYCLES_FACTOR * cycles)

    def refuted(queries: list[list[int]]) -> list[bool]:
        return list(_answers(session, queries, budget).status == "UNSAT")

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
) -> list[int] | None:
    """A model with the longest run of `phases` that a short search finds."""
    lengths = range(len(phases), 0, -(len(phases) // _MOST_PREFIXES + 1))
    queries = [[*assumptions, *phases[:length]] for length in lengths]
    answers = _answers(session, queries, _FEWEST_CYCLES)
    for values in answers.models[answers.status == "SAT"]:
        return [each if value else -each for each, value in enumerate(values, 1)]
    return None


def _answers(session: Session, queries: list[list[int]], max_cycles: int) -> Answers:
    variables = session.build.formula.variables
    return Batch(queries_from(queries, variables), variables, max_cycles).completed(
        Race.of(session)
    )
