"""A table of a board's file, whose values are checked as they are taken."""

import re
from typing import Any

from satc.compiler.errors import InputError
from satc.compiler.readers.messages import printable

_LONGEST_QUOTE = 40


class Table:
    def __init__(self, values: dict[str, Any], file: str, name: str, keys: tuple[str, ...]) -> None:
        self._values, self._file, self._name = values, file, name
        for key in values:
            if key not in keys:
                raise self.error(printable(key), f"no such key (there are {', '.join(keys)})")

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._file}: {self._name}{key}: {cause}")

    def wrong(self, key: str, wanted: str, value: object) -> InputError:
        found = str(value).lower() if isinstance(value, bool) else repr(value)
        return self.error(key, f"it must be {wanted}, not {printable(found, _LONGEST_QUOTE)}")

    def take(self, key: str, default: Any = None) -> Any:
        if key not in self and default is None:
            raise self.error(key, "it is missing")
        return self._values.get(key, default)

    def table(self, key: str, *keys: str) -> "Table":
        if not isinstance(values := self.take(key), dict):
            raise self.wrong(key, f"a table, [{key}]", values)
        return Table(values, self._file, f"{key}.", keys)

    def text(self, key: str, pattern: str, wanted: str, default: str | None = None) -> str:
        return self.matching(key, self.take(key, default), pattern, wanted)

    def matching(self, key: str, value: object, pattern: str, wanted: str) -> str:
        if not (isinstance(value, str) and re.fullmatch(pattern, value, re.ASCII)):
            raise self.wrong(key, wanted, value)
        return value

    def number(self, key: str, low: float, high: float) -> float:
        if type(value := self.take(key)) not in (int, float) or not low <= value <= high:
            raise self.wrong(key, f"a number from {low:g} to {high:g}", value)
        return float(value)

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        if type(value := self.take(key, default)) is not int or not low <= value <= high:
            raise self.wrong(key, f"a whole number from {low:,} to {high:,}", value)
        return value

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.take(key, False), bool):
            raise self.wrong(key, "true or false", value)
        return value

    def entries(self, key: str, fewest: int, most: int) -> list[Any]:
        if not isinstance(values := self.take(key), list) or not fewest <= len(values) <= most:
            raise self.wrong(key, f"a list of {fewest} to {most} pins", values)
        return values
