"""A walk, step by step from docs/walk.md, with the circuit's own random bits."""

from hashlib import shake_128
from itertools import chain, count, repeat

WARM_UP, LAG, TURN = 8, 3, 1024


def rotated(bits, by):
    return bits[by:] + bits[:by]


def coins(bits, chance):
    """A coin is 1 if six of the bits, negated, make a number under the chance."""
    digits = [rotated(bits, by) for by in (3, 4, 7, 13, 15, 20)]
    return [sum((1 - bit) << at for at, bit in enumerate(six)) < chance for six in zip(*digits)]  # noqa: B905


def walk(clauses, configuration, seed, assumptions=()):
    """Yields the true variables and the number of false clauses, for each cycle after the warm-up.

    The clauses must have neither repeated nor opposite literals.
    """
    variables = sorted({abs(each) for clause in clauses for each in clause})
    width = max(len(variables), 64)
    shared = min(width, 127)
    start = int.from_bytes(shake_128(b"satc").digest(width // 8 + 1), "little")
    left, right = (
        [start >> at & 1 for at in range(width)],
        [seed >> at % 32 & 1 for at in range(width)],
    )
    units = [clause for clause in clauses if len(clause) == 1]
    tossing = [clause for clause in clauses if len(clause) > 1]
    true, may_break, chances = set(), [], configuration.break_chances
    turns = (repeat(chance, TURN << lap) for lap in count() for chance in chances)
    schedule = chain(chances[:1], chain.from_iterable(turns))  # The chance is a register.
    for cycle, chance in zip(range(5000), schedule, strict=False):
        if cycle < WARM_UP:
            true = {each for each, bit in zip(variables, left, strict=False) if bit}
        else:
            literals = {each if each in true else -each for each in variables}
            false = [clause for clause in clauses if literals.isdisjoint(clause)]
            yield true, len(false)
            holding = [each for at, each in enumerate(tossing) if not may_break[at % shared]]
            supports = [literals.intersection(clause) for clause in holding + units]
            held = {abs(min(each)) for each in supports if len(each) == 1}
            wanted = {abs(each) for clause in false for each in clause}
            may_flip = zip(variables, coins(left, configuration.flip_chance), strict=False)
            true = true ^ {each for each, coin in may_flip if coin} & wanted - held
        true = {each for each in true | set(assumptions) if each > 0 and -each not in assumptions}
        may_break = coins(right[:shared], chance)
        mixed = zip(right, *(rotated(left, -by) for by in (1, 8, 2)), strict=True)
        left, right = [old ^ a & b ^ c for old, a, b, c in mixed], left


def first_model(clauses, configuration, seed, assumptions=()):
    """Its true variables, and what CYCLES reads then."""
    steps = enumerate(walk(clauses, configuration, seed, assumptions), WARM_UP + LAG)
    return next((true, cycles) for cycles, (true, false) in steps if not false)
