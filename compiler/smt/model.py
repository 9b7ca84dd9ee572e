"""The exact value of any term, given those of the variables."""

from satc.compiler.smt.terms import Term, subterms
from satc.compiler.smt.values import Value, value_of, zero_of


class Model:
    def __init__(self, variables: dict[Term, Value], definitions: dict[Term, Term]) -> None:
        """Variables that are left out are false or 0. A definition may use those before it."""
        self._values = variables
        for variable, body in definitions.items():
            variables[variable] = self[body]

    def __getitem__(self, root: Term) -> Value:
        values = self._values
        for term in subterms([root], values):
            if term.operands:
                operands = [values[each] for each in term.operands]
                sorts = [each.sort for each in term.operands]
                values[term] = value_of(term.operator, term.sort, term.detail, operands, sorts)
            else:
                values[term] = term.detail if term.is_constant else zero_of(term.sort)
        return values[root]
