"""Formats that get mistaken for DIMACS CNF, so that an error can call them by name."""

import re

WCNF = "WCNF (weighted MaxSAT)"

# How a line that only this format has begins.
_SIGNS = (
    (rb"p\s+wcnf|h\s+[-0-9]", WCNF),
    (rb"p\s+qcnf|[ae]\s+[0-9]", "QDIMACS (a quantified formula)"),
    (rb"p\s+xnf|x\s*-?[0-9]", "an XOR clause"),
    (rb"p\s+inccnf", "incremental CNF (iCNF)"),
    (rb"p\s+gcnf|\{[0-9]+\}", "group CNF (GCNF)"),
    (rb"p\s+(knf|cnf\+)|k\s+[0-9]|[-0-9\s]+[<>]=", "CNF with cardinality constraints"),
    (rb"p\s+dnf", "DNF"),
    (rb"p\s+(edges?|col)\b", "a DIMACS graph"),
    (rb"\*\s*#variable", "OPB (pseudo-Boolean constraints)"),
    (rb"a[ai]g\s+[0-9]", "an AIGER circuit"),
    (rb"s\s+(un)?satisfiable", "a solver's answer"),
    (rb"<(!doctype|html)", "a web page"),
    (rb"version\s+\S+git-lfs", "a Git LFS pointer"),
)
# These often open with comments, so they look past the line.
_MPS = rb"(?i)(\*.*\n|\s)*(name\b|rows[ \t]*(\n|$))"
_SMT_LIB = rb"(;.*\n|\s)*\(\s*(set-|declare-|define-|assert|check-sat)"


def other_format(text: bytes) -> str | None:
    """The format that the text is in. It begins with a line that is not DIMACS CNF."""
    if re.match(_SMT_LIB, text):
        return "SMT-LIB"
    if re.match(_MPS, text):
        return "MPS"
    line = text.partition(b"\n")[0].strip().lower()
    return next((name for sign, name in _SIGNS if re.match(sign, line)), None)


def refusal(format_name: str) -> str:
    if option := {"SMT-LIB": "smt2", "MPS": "mps"}.get(format_name):
        return f"this is {format_name}, not plain CNF (satc solve reads it with --format {option})"
    return f"this is {format_name}, not plain CNF (satc needs ordinary DIMACS clauses)"
