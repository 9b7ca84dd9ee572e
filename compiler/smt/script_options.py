"""The options of `set-option` and `get-option`."""

from satc.compiler.smt.syntax import Expression, Word, unexpected, word, written

_DEFAULTS = {
    ":print-success": "false",
    ":global-declarations": "false",
    ":produce-assertions": "false",
    ":produce-unsat-cores": "false",
    ":opt.priority": "lex",
    # The rest are remembered, and change nothing.
    ":produce-assignments": "false",
    ":produce-models": "false",
    ":produce-unsat-assumptions": "false",
    ":incremental": "true",
    ":random-seed": "0",
    ":verbosity": "0",
    ":diagnostic-output-channel": '"stderr"',
}
_FIXED = {
    ":produce-proofs": "false",
    ":regular-output-channel": '"stdout"',
    ":reproducible-resource-limit": "0",
}
_OLDER_NAMES = {":interactive-mode": ":produce-assertions", ":global-decls": ":global-declarations"}


class Options:
    def __init__(self) -> None:
        self._values = _DEFAULTS | _FIXED

    @property
    def priority(self) -> str:
        return self._values[":opt.priority"]

    def is_on(self, name: str) -> bool:
        return self._values[name] == "true"

    def get(self, keyword: Expression) -> str | None:
        return self._values.get(_name(keyword))

    def set(self, keyword: Expression, value: Expression) -> bool:
        """Set the option, and return whether satc supports that value."""
        name = _name(keyword)
        default = _DEFAULTS.get(name)
        if default is None:
            return _FIXED.get(name) == written(value)
        if name == ":opt.priority":
            word(value, "symbol")
        elif default not in ("true", "false"):
            word(value, "numeral" if default.isdigit() else "string")
        elif not isinstance(value, Word) or value.text not in ("true", "false"):
            raise unexpected(value, "true or false")
        self._values[name] = written(value)
        return True


def _name(keyword: Expression) -> str:
    name = word(keyword, "keyword").text
    return _OLDER_NAMES.get(name, name)
