"""An answer in the form of the SAT competitions."""

from collections.abc import Iterator

EXIT_CODES = {"SAT": 10, "UNSAT": 20, "OPTIMAL": 30, "UNKNOWN": 0}

_SPELLED_OUT = {
    "SAT": "SATISFIABLE",
    "UNSAT": "UNSATISFIABLE",
    "OPTIMAL": "OPTIMUM FOUND",
    "UNKNOWN": "UNKNOWN",
}
_LINE_LENGTH = 78


def answer_lines(verdict: str, cause: str | None, model: list[int] | None) -> Iterator[str]:
    if cause:
        yield f"c stopped by: {cause}"
    yield f"s {_SPELLED_OUT[verdict]}"
    if model is not None:
        line = "v"
        for word in map(str, (*model, 0)):
            if len(line) + len(word) >= _LINE_LENGTH:
                yield line
                line = "v"
            line += f" {word}"
        yield line


def never_ends(name: str, limits: str) -> str:
    """The warning for an incomplete circuit that has no limit."""
    return f"{name} cannot end on an unsatisfiable formula; {limits} would stop it"
