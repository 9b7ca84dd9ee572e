"""pyverilog's parser, with its tables cached, and made to refuse what it would pass in silence."""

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
from pyverilog.vparser.parser import ParseError

from satc.compiler.atomic_write import atomic_write
from satc.compiler.deadline import check_time
from satc.compiler.emulator.digest import digest
from satc.compiler.readers.messages import printable
from satc.compiler.verilog.directives import preprocess
from satc.compiler.verilog.grammar import Grammar
from satc.compiler.verilog.refusals import Node, OutsideSubset, Refusal, unsupported

_LONGEST_REMEMBERED = 50_000
_LISTS = (
    "p_definitions",
    "p_items",
    "p_generate_items",
    "p_concatlist",
    "p_casecontent_statements",
    "p_instance_ports_list",
    "p_instance_ports_arg",
)
_LACKING = re.compile(
    r"\b(assert|assume|break|class|continue|defparam|enum|foreach|import|interface|package|specify"
    r"|struct|typedef|union|void)\b"
)
_lock = threading.Lock()


def parse(text: str, file: str) -> list[Node]:
    """The modules of one file. They may be shared, so nothing changes them."""
    return (_remembered if len(text) <= _LONGEST_REMEMBERED else _parse)(text, file)


def _parse(text: str, file: str) -> list[Node]:
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n") + "\n"
    with _lock:
        parser = _parser()
        parser.lexer.reset_lineno()
        try:
            text, net_types = preprocess(text)
            definitions = parser.parse(text).description.definitions if text.strip() else ()
        except ParseError as error:
            raise _syntax_error(str(error), text, parser.lexer.lexer.lineno).in_file(file) from None
        except Refusal as refusal:
            raise refusal.in_file(file) from None
    modules = [node for node in definitions if isinstance(node, ast.ModuleDef)]
    for module in modules:
        earlier = [kind for line, kind in net_types.items() if line <= module.lineno]
        module.default_nettype = earlier[-1] if earlier else "wire"
    return modules


# Most files are the same for each order, and for each formula of a size.
_remembered = lru_cache(maxsize=64)(_parse)


def _syntax_error(message: str, text: str, last_line: int) -> Refusal:
    if match := re.search(r"line:(\d+)(?: column:\d+)?: (.*)", message, re.DOTALL):
        line = text.split("\n", int(match[1]))[int(match[1]) - 1]
        if keyword := _LACKING.search(line):
            return unsupported(int(match[1]), keyword[0])
        detail = printable(match[2].replace("before: ", "before "))
        return Refusal(
            int(match[1]), f"malformed Verilog, or a form that satc lacks: {detail}", OutsideSubset
        )
    if "end of input" in message:
        return Refusal(max(last_line - 2, 1), "the file ends before a module is complete")
    return Refusal(last_line, "malformed declaration")


@cache
def _parser() -> Any:
    parser = Grammar()
    parser.parser = _tables(parser)
    for production in parser.parser.productions:
        production.callable = _patched(production.func or "", production.callable)
    return parser


def _tables(grammar: Any) -> Any:
    """Making the tables takes about a second, so they are kept where that is possible."""

    def build(file: Path | None) -> Any:
        quiet = {"debug": False, "write_tables": False, "errorlog": yacc.NullLogger()}
        return yacc.yacc(module=grammar, picklefile=file and str(file), **quiet)

    rules = repr([getattr(Grammar, name).__doc__ for name in dir(Grammar) if name[:2] == "p_"])
    versions = f"pyverilog-{pyverilog.__version__}-ply-{yacc.__version__}"
    name = f"{versions}-{digest(rules.encode())[:8]}.tables"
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
    if name in _LISTS:
        return _append
    if name.startswith("p_delays_") and name != "p_delays_empty":
        return lambda rule: _refuse(rule, "a delay")
    if name == "p_sens_empty":
        return lambda rule: None  # pyverilog would make it `@*`.
    return action


def _append(rule: Any) -> None:
    """pyverilog copies a list for each item that it adds, which is quadratic."""
    items = rule[0] = rule[1] if isinstance(rule[1], list) else list(rule[1])
    items.append(rule[len(rule) - 1])
    rule.set_lineno(0, rule.lineno(1))
    check_time()


def _refuse(rule: Any, what: str) -> NoReturn:
    raise unsupported(rule.lexer.lexer.lineno, what)
