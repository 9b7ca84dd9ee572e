"""Seeded random SMT-LIB scripts, and z3 as the oracle for them and for their encodings."""

import io
import random
import re

import z3
from gmpy2 import mpq

from satc.compiler.smt.problem import Decision
from satc.compiler.smt.script import Script

BINARY = (
    *("bvand", "bvor", "bvxor", "bvnand", "bvnor", "bvxnor", "bvadd", "bvsub", "bvmul"),
    *("bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod", "bvshl", "bvlshr", "bvashr"),
)
RELATIONS = ("bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge")
OVERFLOWS = ("bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo")
# Neighbours that a double cannot tell apart, among plain numbers.
_NUMBERS = (
    *("0", "0", "1", "1", "2", "3", "(- 1)", "(- 2)", "0.5", "0.1", "(/ 1 3)", "(/ (- 7) 2)"),
    *("0.33333333333333333333", "1.00000000000000000001", "100000000000000000001"),
)


class _Generator:
    """Boolean structure and commands. A subclass adds one sort with its terms and atoms."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.booleans = ["p", "q", "|r s|"]
        self.variables = ["x", "y", "z", "w"][: self.random.randint(2, 4)]
        self.recent = []
        self.has_function = False

    def several(self, make, depth, fewest=2, most=3):
        return " ".join(make(depth - 1) for _ in range(self.random.randint(fewest, most)))

    def formula(self, depth):
        pick = self.random.choice
        if depth <= 0:
            return pick(self.booleans) if self.random.random() < 0.4 else self.atom(1)
        match self.random.randrange(10):
            case 0:
                return f"(not {self.formula(depth - 1)})"
            case 1:
                return f"(ite {self.several(self.formula, depth, 3, 3)})"
            case 2:
                values = f"(x {self.term(depth - 1)}) (y x) (p {self.formula(depth - 1)})"
                return f"(let ({values}) {self.formula(depth - 1)})"
            case 3 | 4 | 5:
                return self.atom(depth)
        operator = pick(["and", "and", "or", "or", "=>", "xor", "=", "distinct"])
        return f"({operator} {self.several(self.formula, depth)})"

    def term(self, depth):
        chance = self.random.random()
        if depth <= 0 or chance < 0.15:
            return self.constant() if chance > 0.7 else self.random.choice(self.variables)
        if chance < 0.25 and self.recent:
            return self.random.choice(self.recent)
        if chance < 0.45:
            branch = self.random.choice([self.term, self.table])
            term = f"(ite {self.formula(depth - 2)} {self.several(branch, depth, 2, 2)})"
        elif chance < 0.5 and self.has_function:
            term = f"(f {self.term(depth - 1)} {self.formula(0)})"
        else:
            term = self.operation(depth)
        if len(term) < 200:
            self.recent.append(term)
        return term

    def table(self, depth):
        if depth <= 0:
            return self.constant()
        return f"(ite {self.formula(0)} {self.several(self.table, depth, 2, 2)})"

    def declarations(self, sort):
        lines = [f"(declare-const {name} Bool)" for name in self.booleans]
        return lines + [f"(declare-fun {name} () {sort})" for name in self.variables]

    def script(self, logic, sort, first=()):
        lines = [f"(set-logic {logic})", *self.declarations(sort), *first]
        lines.append(f"(define-fun f ((y {sort}) (q Bool)) {sort} {self.term(2)})")
        self.has_function = True
        for _ in range(self.random.randint(1, 3)):
            scoped = self.random.random() < 0.5
            lines += ["(push 1)"] * scoped
            for _ in range(self.random.randint(1, 4)):
                lines.append(f"(assert {self.formula(self.random.randint(1, 3))})")
            if self.random.random() < 0.3:
                chosen = self.random.sample(self.booleans, 2)
                lines.append(f"(check-sat-assuming ({chosen[0]} (not {chosen[1]})))")
            lines += ["(check-sat)"] + ["(pop 1)"] * scoped
        return "\n".join(lines) + "\n"


class _Reals(_Generator):
    def constant(self):
        return self.random.choice(_NUMBERS)

    def atom(self, depth):
        relation = self.random.choice(["<", "<=", ">", ">=", "=", "=", "distinct"])
        most = self.random.choice([2, 2, 3])
        return f"({relation} {self.several(self.term, depth + 1, 2, most)})"

    def operation(self, depth):
        match self.random.randrange(5):
            case 0:
                return f"(* {self.constant()} {self.term(depth - 1)})"
            case 1:
                return f"(/ {self.term(depth - 1)} {self.random.choice(_NUMBERS[2:])})"
            case 2:
                return f"(- {self.several(self.term, depth, 1)})"
        return f"(+ {self.several(self.term, depth)})"


class _Integers(_Reals):
    def constant(self):
        number = self.random.choice([0, 1, 1, 2, 3, 4, 5, 7, 12, -1, -2, -3, -6])
        return str(number) if number >= 0 else f"(- {-number})"

    def atom(self, depth):
        match self.random.randrange(8):
            case 0:
                operands = [self.formula(0) for _ in range(self.random.randint(1, 5))]
                weights = [self.random.randint(-3, 6) for _ in range(len(operands) + 1)]
                name = self.random.choice(["pble", "pbge", "pbeq"])
                return f"((_ {name} {' '.join(map(str, weights))}) {' '.join(operands)})"
            case 1:
                relation = self.random.choice(["<", "<=", ">=", "="])
                parts = (f"(ite {self.formula(0)} {self.constant()} 0)" for _ in range(4))
                return f"({relation} (+ {' '.join(parts)}) {self.term(0)})"
        return super().atom(depth)

    def operation(self, depth):
        pick, operand = self.random.choice, self.term(depth - 1)
        match self.random.randrange(9):
            case 0 | 1:
                return f"(* {self.constant()} {operand})"
            case 2 | 3:
                return f"({pick(['div', 'mod', 'rem'])} {operand} {pick(['2', '3', '5', '(- 4)'])})"
            case 4:
                return pick([f"(abs {operand})", f"(bv2int ((_ int2bv 2) {operand}))"])
            case 5:
                return f"(to_int (* {pick(['0.5', '1.25', '(- 0.3)'])} (to_real {operand})))"
        return f"({pick('+-')} {operand} {self.term(depth - 1)})"

    def ranges(self, share):
        """Assertions that bound so many of the variables, in the ways that people do."""
        lines = []
        for name in self.variables:
            low = self.random.randint(-4, 3)
            high = low + self.random.randint(0, 6)
            forms = [
                f"(<= {low} {name} {high})",
                f"(and (not (< {name} {low})) (< (* 2 {name}) {2 * high + 1}))",
                f"(or (= {name} {low}) (= {high} {name}))",
            ]
            lines += [f"(assert {self.random.choice(forms)})"] * (self.random.random() < share)
        return lines

    def goal(self):
        if self.random.random() < 0.5:
            return f"({self.random.choice(['minimize', 'maximize'])} {self.term(2)})"
        weight = self.random.choice(["", " :weight 3", " :weight 0.5", " :weight 7"])
        return f"(assert-soft {self.formula(1)}{weight}{self.random.choice(['', ' :id a'])})"


class _Vectors(_Generator):
    def __init__(self, seed):
        super().__init__(seed)
        self.width = self.random.randint(1, 5)

    def constant(self):
        return f"(_ bv{self.random.randrange(1 << self.width)} {self.width})"

    def atom(self, depth):
        relation = self.random.choice([*RELATIONS, *["="] * 5, "distinct"])
        return f"({relation} {self.several(self.term, depth + 1, 2, 2)})"

    def operation(self, depth):
        pick, width = self.random.choice, self.width
        count = self.random.randint(0, width)
        match self.random.randrange(8):
            case 0:
                unary = ["bvnot", "bvneg", f"(_ rotate_left {count})", f"(_ rotate_right {count})"]
                return f"({pick(unary)} {self.term(depth - 1)})"
            case 1:
                wider = [f"(_ zero_extend {width})", f"(_ sign_extend {width})", "(_ repeat 2)"]
                operator = pick([*wider, f"concat {self.term(depth - 1)}"])
                wide = f"({operator} {self.term(depth - 1)})"
                return f"((_ extract {count + width - 1} {count}) {wide})"
            case 2 | 3:
                operator = pick(["bvadd", "bvsub", "bvmul", "bvshl"])
            case _:
                operator = pick(BINARY)
        return f"({operator} {self.several(self.term, depth, 2, 2)})"


def random_lra_script(seed):
    return _Reals(seed).script("QF_LRA", "Real")


def random_integer_script(seed, bounded_share):
    generator = _Integers(seed)
    return generator.script("ALL", "Int", generator.ranges(bounded_share))


def random_finite_script(seed, goals=0):
    """With one check, and without its command."""
    generator = _Integers(seed)
    lines = [*generator.declarations("Int"), *generator.ranges(1)]
    lines += (f"(assert {generator.formula(seed % 3)})" for _ in range(2))
    return "\n".join([*lines, *(generator.goal() for _ in range(goals))]) + "\n"


def random_bv_script(seed):
    generator = _Vectors(seed)
    return generator.script("QF_BV", f"(_ BitVec {generator.width})")


def z3_answers(text):
    """To each check of the script: "sat", "unsat" or "unknown"."""
    context = z3.Context()
    return verdicts(z3.Z3_eval_smtlib2_string(context.ref(), text).splitlines())


def z3_count(text):
    """Of the models of a finite script, over all its declared names."""
    solver, count = z3.SimpleSolver(), 0
    solver.from_string(text)
    sorts = re.findall(r"\(declare-\w+ \|?([^|()]+?)\|? (?:\(\) )?(Bool|Int)\)", text)
    names = [getattr(z3, sort)(name) for name, sort in sorts]
    while solver.check() == z3.sat:
        model, count = solver.model(), count + 1
        solver.add(z3.Or([each != model.eval(each, True) for each in names]))
    return count


def z3_optima(text, values):
    """The objectives in this model, once z3 has shown that no model is better. None for unsat."""
    parsed, solver = z3.Optimize(), z3.SimpleSolver()
    parsed.from_string(text)
    solver.add(parsed.assertions())
    if solver.check() == z3.unsat:
        return None
    given = z3.SimpleSolver()
    declarations = "".join(re.findall(r"\(declare-[^()]*(?:\(\) \w+)?\)", text))
    given.from_string(declarations + "".join(f"(assert (= |{n}| {v}))" for n, v in values.items()))
    given.add(parsed.assertions())
    assert given.check() == z3.sat
    found = [given.model().eval(cost, True) for cost in parsed.objectives()]
    for cost, value in zip(parsed.objectives(), found, strict=True):
        assert solver.check(cost < value) == z3.unsat
        solver.add(cost == value)
    sign = -1 if re.search("minimize|maximize|assert-soft", text)[0] == "maximize" else 1
    return [sign * mpq(str(found[0])), *found[1:]]


def verdicts(responses):
    return [each for each in responses if each in ("sat", "unsat", "unknown")]


def run_script(text, decider=None):
    """The finished script and its responses."""
    responses = []
    script = Script(decider or Z3Decider(), responses.append)
    script.run(io.BytesIO(text.encode() if isinstance(text, str) else text))
    return script, responses


def responses_to(text, decider=None):
    return run_script(text, decider)[1]


class Z3Decider:
    """Makes only the atoms hold that a walk over the obligations meets, as the theory loop does."""

    def __init__(self):
        self.problems = []

    def statistics(self):
        return {"checks": len(self.problems), "seconds": 1e-5, "theory": "z3"}

    def decide(self, problem, assumptions):
        self.problems.append(problem)
        variables = range(1, problem.formula.variables + 1)
        solver = z3.SimpleSolver()
        solver.from_string(_problem_text(problem, assumptions))
        if solver.check() == z3.unsat:
            return Decision("UNSAT")
        model = solver.model()
        values = {each.name(): model[each] for each in model.decls()}
        true = frozenset(v for v in variables if f"b{v}" in values and z3.is_true(values[f"b{v}"]))
        if not problem.atoms:
            return Decision("SAT", true)
        # The reals are found again from the walk alone, so they owe nothing to the other atoms.
        met = [each for each in walk(problem, assumptions, true) if abs(each) in problem.atoms]
        solver = z3.SimpleSolver()
        solver.from_string(atoms_text(problem) + "".join(f"(assert {_name(v)})" for v in met))
        assert solver.check() == z3.sat
        model = solver.model()
        reals = [model.eval(z3.Real(f"x{j}"), True) for j in range(problem.system.columns)]
        return Decision("SAT", true, tuple(mpq(each.as_string()) for each in reals))


def walk(problem, assumptions, true):
    met = dict.fromkeys([0, *assumptions])
    stack = list(met)
    while stack:
        for clause in problem.obligations.get(stack.pop(), ()):
            if not any(each in met for each in clause):
                chosen = next(each for each in clause if (abs(each) in true) == (each > 0))
                met[chosen] = None
                stack.append(chosen)
    return list(met)


def _name(literal):
    return f"b{literal}" if literal > 0 else f"(not b{-literal})"


def _number(value):
    text = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


def atoms_text(problem):
    lines = [f"(declare-const b{v + 1} Bool)" for v in range(problem.formula.variables)]
    for j in range(problem.system.columns):
        lines.append(f"(declare-const x{j} Real)")
        if j in problem.system.integers:
            lines.append(f"(declare-const n{j} Int)(assert (= x{j} (to_real n{j})))")
    for v, (variable, bound, strict) in problem.atoms.items():
        total = " ".join(f"(* {_number(k)} x{j})" for j, k in problem.system.form_of(variable))
        lines.append(
            f"(assert (= b{v} ({'<' if strict else '<='} (+ 0.0 {total}) {_number(bound)})))"
        )
    return "\n".join(lines)


def _problem_text(problem, assumptions):
    clauses = [*problem.formula.clauses, *((each,) for each in assumptions)]
    lines = [f"(assert (or false {' '.join(map(_name, clause))}))" for clause in clauses]
    for literals, weights, bound in problem.formula.constraints:
        indices, operands = " ".join(map(str, (bound, *weights))), " ".join(map(_name, literals))
        lines.append(f"(assert ((_ pble {indices}) {operands}))")
    return atoms_text(problem) + "\n".join(lines)
