"""pyverilog's parser, with its tables cached, and made to refuse what it would pass in silence."""

import copy
import re
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NoReturn

import platformdirs
import pyverilog
from ply import yacc
from pyverilog.vparser import ast
from pyverilog.vparser.lexer import VerilogLexer
from pyverilog.vparser.parser import ParseError, VerilogParser

from satc.compiler.atomic_write import atomic_write
from satc.compiler.deadline import check_time
from satc.compiler.errors import VerilogError
from satc.compiler.readers.messages import printable

Node = Any
"""A node of pyverilog's syntax tree, which has no type annotations."""

_HARMLESS_DIRECTIVE = re.compile(r"`(default_nettype\s+\w+|timescale[\w\s/]+|resetall)\s*(//.*)?")
_COMMENT_OR_XNOR = re.compile(r"//[^\n]*|/\*.*?\*/|\^~", re.DOTALL)
_NO_CODE = re.compile(r"(\s|//[^\n]*\n|/\*([^*]|\*(?!/))*\*/)*")
_LONGEST_REMEMBERED = 50_000
_lock = threading.Lock()


class Refusal(Exception):
    """A cause and a line. Whoever knows the file makes a `VerilogError` of it."""

    def __init__(self, where: Node | int, cause: str) -> None:
        self.line = where if isinstance(where, int) else _line_of(where)
        self.cause = cause

    def in_file(self, file: str) -> VerilogError:
        return VerilogError(f"{file}:{self.line}: {self.cause}")


def unsupported(where: Node | int, what: str, advice: str = "") -> Refusal:
    cause = f"{what} is outside the Verilog that satc emulates"
    return Refusal(where, f"{cause} ({advice})" if advice else cause)


def parse(text: str, file: str) -> list[Node]:
    """The modules of one file. They may be shared, so nothing changes them."""
    return (_remembered if len(text) <= _LONGEST_REMEMBERED else _parse)(text, file)


def _parse(text: str, file: str) -> list[Node]:
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n") + "\n"
    if _NO_CODE.fullmatch(text):
        return []
    with _lock:
        parser = _parser()
        lexer = parser.lexer
        lexer.reset_lineno()
        lexer.directives.clear()
        try:
            try:
                definitions = parser.parse(text).description.definitions
            finally:  # A directive explains the syntax errors that follow from it.
                _check_what_the_lexer_missed(text, lexer.directives)
        except ParseError as error:
            raise _syntax_error(str(error), lexer.lexer.lineno).in_file(file) from None
        except Refusal as refusal:
            raise refusal.in_file(file) from None
    return [node for node in definitions if isinstance(node, ast.ModuleDef)]


# Most files are the same for each order, and for each formula of a size.
_remembered = lru_cache(maxsize=64)(_parse)


def _line_of(node: Node) -> int:
    nodes = [node]
    for candidate in nodes:
        if candidate.lineno:
            return int(candidate.lineno)
        nodes += candidate.children()
    return 0


def _check_what_the_lexer_missed(text: str, directives: list[tuple[int, str]]) -> None:
    for line, directive in directives:
        if not _HARMLESS_DIRECTIVE.fullmatch(directive.strip()):
            raise unsupported(line, f"the directive {directive.split()[0]!a}")
    if "^~" in text:  # pyverilog reads it as two operators, which bind differently.
        for match in _COMMENT_OR_XNOR.finditer(text):
            if match[0] == "^~":
                raise unsupported(text.count("\n", 0, match.start()) + 1, "^~", "write ~^")


def _syntax_error(message: str, last_line: int) -> Refusal:
    if match := re.search(r"line:(\d+)(?: column:\d+)?: (.*)", message, re.DOTALL):
        detail = printable(match[2].replace("before: ", "before "))
        return Refusal(
            int(match[1]), f"malformed Verilog, or a form that pyverilog lacks: {detail}"
        )
    if "end of input" in message:
        return Refusal(max(last_line - 2, 1), "the file ends before a module is complete")
    return Refusal(last_line, "malformed declaration")


@cache
def _parser() -> Any:
    # The constructor would write its tables into the working directory.
    parser = VerilogParser.__new__(VerilogParser)
    parser.lexer = VerilogLexer(error_func=parser._lexer_error_func)
    parser.lexer.build()
    parser.tokens = parser.lexer.tokens
    parser.parser = _tables(parser)
    for production in parser.parser.productions:
        production.callable = _patched(production.func or "", production.callable)
    return parser


def _tables(grammar: Any) -> Any:
    """Making the tables takes about a second, so they are kept where that is possible."""

    def build(file: Path | None) -> Any:
        quiet = {"debug": False, "write_tables": False, "errorlog": yacc.NullLogger()}
        return yacc.yacc(module=grammar, picklefile=file and str(file), **quiet)

    name = f"pyverilog-{pyverilog.__version__}-ply-{yacc.__version__}.tables"
    kept = platformdirs.user_cache_path("satc") / name
    try:
        tables = yacc.LRTable()
        tables.read_pickle(kept)
        tables.bind_callables({name: getattr(grammar, name) for name in dir(grammar)})
        return yacc.LRParser(tables, grammar.p_error)
    except Exception:  # Missing or damaged, in any of the ways that a pickle can be.
        pass
    try:
        kept.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(kept) as staged:
            return build(staged)
    except OSError:
        return build(None)


def _patched(name: str, action: Callable[[Any], None]) -> Callable[[Any], None]:
    if name in ("p_items", "p_generate_items", "p_block_statements", "p_concatlist"):
        return _append
    if name.startswith("p_delays_") and name != "p_delays_empty":
        return lambda rule: _refuse(rule, "a delay")
    if name == "p_ioports":
        return _next_port
    if name == "p_sens_empty":
        return lambda rule: None  # pyverilog would make it `@*`.
    if name in ("p_sigtype_logic", "p_sigtype_supply0", "p_sigtype_supply1", "p_sigtype_tri"):
        return lambda rule: _refuse(rule, rule[1])
    if name.endswith("_integer") and "param" in name:
        return lambda rule: _keep_integer_type(rule, action)
    return action


def _append(rule: Any) -> None:
    """pyverilog copies a list for each item that it adds, which is quadratic."""
    items = rule[0] = rule[1] if isinstance(rule[1], list) else list(rule[1])
    items.append(rule[len(rule) - 1])
    rule.set_lineno(0, rule.lineno(1))
    check_time()


def _next_port(rule: Any) -> None:
    """A bare name is declared as the port before it. pyverilog would pass over an `output wire`."""
    port = rule[3]
    if isinstance(port, str):
        port = copy.copy(rule[1][-1])
        port.first, port.second = copy.copy(port.first), copy.copy(port.second)
        port.lineno = port.first.lineno = rule.lexer.lexer.lineno
        port.first.name = rule[3]
    rule[0] = (*rule[1], port)
    rule.set_lineno(0, rule.lineno(1))


def _refuse(rule: Any, what: str) -> NoReturn:
    raise unsupported(rule.lexer.lexer.lineno, what)


def _keep_integer_type(rule: Any, action: Callable[[Any], None]) -> None:
    action(rule)
    for parameter in rule[0].list:
        parameter.width = ast.Width(ast.IntConst("31"), ast.IntConst("0"))
        parameter.signed = True
