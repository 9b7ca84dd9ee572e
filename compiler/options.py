"""The options of compiling: those that are declared here, and each architecture's own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from satc.compiler.architectures import (
    ARCHITECTURES,
    DEFAULT_ARCHITECTURE,
    THEORY_ARCHITECTURE,
    all_architectures,
    names_with,
)
from satc.compiler.architectures.base import DEFAULT_PINS, MOST_CHIPS, MOST_PINS, Architecture
from satc.compiler.errors import InputError
from satc.compiler.option_table import (
    COMMON,
    THEORIES_GROUP,
    Content,
    Option,
    check_fields,
    first_unsuited,
    flag_of,
    given_options,
    option,
    options_of,
)
from satc.compiler.option_values import Count, Macros, Name, NamedIntegers, OneOf, Switch
from satc.compiler.passes.orders import ORDERS
from satc.compiler.readers.formats import FORMATS, Format, format_of
from satc.compiler.readers.limits import MAX_STEPS

READING = ("steps", "require", "top", "param", "define", "minimize", "maximize")
"""The options that say which formula a file stands for."""

_input = partial(option, group="Input", needs=Content.PROPOSITIONAL)
_circuit = partial(option, group="Circuit", needs=Content.CLAUSES)
_theory = partial(option, group=THEORIES_GROUP, needs=Content.ARITHMETIC)


@dataclass(frozen=True)
class CompileOptions:
    """What is None is left to the build, if the source is one, and else to the defaults."""

    arch: str | None = _circuit(
        OneOf(ARCHITECTURES),
        f"The circuit to build. Default: {DEFAULT_ARCHITECTURE}.",
        group=COMMON,
        neutral=DEFAULT_ARCHITECTURE,
    )
    format: str | None = _input(OneOf(FORMATS), "Default: by the file's name.", needs=Content.ANY)
    relaxed: bool = _input(Switch(), "Accept fewer clauses than the header declares.")
    steps: int | None = _input(
        Count(0, MAX_STEPS), "For AIGER with latches: look for a bad state in the steps 0 to N."
    )
    require: str | None = _input(
        Name("NAME"), "For Verilog: the output that must be 1. Default: ok."
    )
    top: str | None = _input(Name("NAME"), "For Verilog: the module, if several could be the top.")
    param: Iterable[str] | Mapping[str, int] = _input(
        NamedIntegers("NAME=N"), "For Verilog: set a parameter of the top module.", default=()
    )
    define: Iterable[str] = _input(
        Macros("NAME[=TEXT]"), "For Verilog: define a macro.", default=()
    )
    minimize: str | None = _input(Name("NAME"), "Look for the answer in which this is least.")
    maximize: str | None = _input(Name("NAME"), "Look for the answer in which this is greatest.")
    preprocess: bool = _input(Switch(), "Simplify with pysat first, and restore the model.")
    order: str = _circuit(
        OneOf(("auto", *ORDERS)), "The order of the variables. auto may try a few.", default="auto"
    )
    chips: int | None = _circuit(
        Count(1, MOST_CHIPS),
        "Spread it over a ring of N FPGAs.",
        needs=Content.PROPOSITIONAL,
        neutral=1,
    )
    pins: int | None = _circuit(
        Count(5, MOST_PINS),
        f"The most pins that each uses for the ring. Default: {DEFAULT_PINS}, or the board's.",
        needs=Content.ANY,
    )
    theory: str | None = _theory(
        OneOf(("circuit", "host")), "Which Simplex runs. Default: the circuit, if the tableau fits."
    )
    lemma_rows: int | None = _circuit(
        Count(0, 2**16 - 1), "The SAT circuit's rows for learned clauses, and room for SMT lemmas."
    )
    of_architectures: Mapping[str, Any] = field(default_factory=dict)
    """The values of options that architectures declare."""
    arch_is_open: bool = False
    """`--arch auto`: the run may take other circuits than `architecture`, the one it prefers."""
    tied_by: str | None = None
    """The flag that has closed that choice, where no architecture was named."""

    @classmethod
    def of(cls, **keywords: Any) -> "CompileOptions":
        table, general = compile_options(), options_of(cls)
        own = {
            name: table[name].values.checked(name, value)
            for name, value in keywords.items()
            if name not in general and value is not None
        }
        return cls(**{name: keywords.get(name) for name in general}, of_architectures=own)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def architecture(self) -> type[Architecture]:
        return ARCHITECTURES[self.arch or DEFAULT_ARCHITECTURE]

    def given(self) -> dict[str, Any]:
        return given_options(self) | dict(self.of_architectures)

    def format_for(self, source: object) -> Format:
        """A script is read as a formula if one of the options needs that."""
        form = format_of(source, self.format)
        flag = first_unsuited(self.given(), compile_options(), form.has)
        return form.as_formula(flag) if flag else form

    def check_suits(self, form: Format) -> None:
        """Refuse what an input in that format, or the architecture, has no use for."""
        chosen, can = self.architecture, self.architecture.capabilities
        if flag := first_unsuited(self.given(), compile_options(), form.has):
            raise InputError(f"{flag} is not for {form.title}")
        if not can.complete and Content.ARITHMETIC in form.has:
            raise InputError(f"{chosen.name} never says UNSAT, so it is not for {form.title}")
        if self.order != "auto" and not chosen.orders:
            raise InputError(f"{chosen.name} finds its own order, so it takes no --order")
        if self.lemma_rows is not None and not can.learns_into_rows:
            self._check_lemma_rows(form)
        of_theory = THEORY_ARCHITECTURE.options if Content.ARITHMETIC in form.has else {}
        for name in self.of_architectures:
            if name not in chosen.options and name not in of_theory:
                takers = [each.name for each in ARCHITECTURES.values() if name in each.options]
                hint = "" if can.loads_formula else f", only for {', '.join(takers)}"
                raise InputError(f"{flag_of(name)} is not for {chosen.name}{hint}")

    def _check_lemma_rows(self, form: Format) -> None:
        """For a circuit that only the host can give lemmas."""
        chosen, learners = self.architecture, " or ".join(names_with("learns_into_rows"))
        if Content.ARITHMETIC not in form.has:
            raise InputError(f"--lemma-rows is not for {form.title}, except with --arch {learners}")
        if not chosen.capabilities.takes_lemmas:
            raise InputError(f"--lemma-rows is not for {chosen.name}, which has no spare rows")
        if not self.lemma_rows:
            raise InputError(f"--lemma-rows must be at least 1, except with --arch {learners}")


def compile_options() -> dict[str, Option]:
    table = options_of(CompileOptions)
    for architecture in all_architectures().values():
        table |= architecture.options
    return table
