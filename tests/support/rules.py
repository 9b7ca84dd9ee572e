"""Random problems with constraints, and their models by brute force."""

import random
from itertools import product

from satc.compiler.constraints import Sum, Xor
from satc.compiler.formula import Formula


def random_rules(seed, variables=9):
    """A formula, and its models in a sorted list. Those are found without satc's own classes."""
    generator, constraints, tests = random.Random(seed), [], []

    def literals(most):
        count = generator.randint(0 if generator.random() < 0.03 else 2, most)
        return [generator.randint(1, variables) * generator.choice((1, -1)) for _ in range(count)]

    for _ in range(generator.randint(1, 3)):
        kind, chosen = generator.choice(("xor", "count", "sum")), literals(variables + 2)
        if kind == "xor":
            constraints.append(Xor.of(chosen))
            tests.append(lambda model, chosen=chosen: sum(each in model for each in chosen) % 2)
            continue
        if kind == "count":
            chosen = list({abs(each): each for each in chosen}.values())
        terms = [(1 if kind == "count" else generator.randint(-9, 20), each) for each in chosen]
        bound = sum(weight for weight, _ in terms if generator.random() < 0.5)
        sign = generator.choice((1, -1))
        total = Sum.of(terms)
        constraints.append(total.at_most(bound) if sign > 0 else total.at_least(bound))
        tests.append(
            lambda model, terms=terms, bound=bound, sign=sign: (
                sign * sum(weight for weight, each in terms if each in model) <= sign * bound
            )
        )
    clauses = tuple(tuple(literals(3)) for _ in range(generator.randint(0, 8)))
    models = [
        list(model)
        for model in product(*((-each, each) for each in range(1, variables + 1)))
        if all(test(model) for test in tests) and all(set(each) & set(model) for each in clauses)
    ]
    return Formula(variables, clauses, constraints=tuple(constraints)), sorted(models)
