"""pyverilog's lexer, with more keywords. Those of SystemVerilog are names where they can be."""

import re
from typing import Any

from pyverilog.vparser.lexer import VerilogLexer

_BEFORE_A_NAME = r"\s*(?:(?:\[[^;\]]{0,200}\]\s*)*[A-Za-z_]|'\()"
_BY_WHAT_FOLLOWS = {
    word: (kind, re.compile(follows))
    for word, kind, follows in (
        ("bit", "LOGIC", _BEFORE_A_NAME),
        ("int", "INTEGER", _BEFORE_A_NAME),
        ("inside", "INSIDE", r"\s*\{"),
        ("priority", "UNIQUE", r"\s+(?:case|if)"),
        ("return", "RETURN", r"\s*(?![\s=\[,;)])"),
    )
}
_ENDS = {"END", "ENDMODULE", "ENDFUNCTION"}
_LABEL = re.compile(r"[ \t]*:[ \t]*\w+")


class Lexer(VerilogLexer):  # type: ignore[misc]
    _keywords = "AUTOMATIC", "REPEAT", "UNSIGNED"
    reserved = VerilogLexer.reserved | {each.lower(): each for each in _keywords}
    tokens = (*VerilogLexer.tokens, *_keywords, "INSIDE", "RETURN", "TICK")
    t_TICK = "'"

    def token(self) -> Any:
        if (token := (lexer := self.lexer).token()) is None:
            return None
        if token.value in _BY_WHAT_FOLLOWS:
            kind, follows = _BY_WHAT_FOLLOWS[token.value]
            token.type = kind if follows.match(lexer.lexdata, lexer.lexpos) else token.type
        elif token.type == "ID":  # The backslash of an escaped name is no part of it.
            token.value = token.value.removeprefix("\\")
        elif token.type in _ENDS and (label := _LABEL.match(lexer.lexdata, lexer.lexpos)):
            lexer.lexpos = label.end()
        return token
