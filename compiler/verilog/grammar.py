"""pyverilog's grammar, with the rules of Verilog-2001 that it lacks. A docstring is a rule."""

from typing import Any

from pyverilog.vparser import ast
from pyverilog.vparser.lexer import VerilogLexer
from pyverilog.vparser.parser import VerilogParser

from satc.compiler.verilog.refusals import Node

Rule = Any
"""ply's production: item 0 takes the result, and the others are those of the right side."""


class RepeatStatement(ast.WhileStatement):  # type: ignore[misc]
    """`cond` is the number of rounds."""


class Lexer(VerilogLexer):  # type: ignore[misc]
    reserved = VerilogLexer.reserved | {"automatic": "AUTOMATIC", "repeat": "REPEAT"}
    tokens = (*VerilogLexer.tokens, "AUTOMATIC", "REPEAT")


class Grammar(VerilogParser):  # type: ignore[misc]
    start, tokens = "source_text", Lexer.tokens
    # The rules below take the place of these.
    p_declassign_element = p_function_nowidth = p_function_integer = p_function_statement = None
    p_funcvardecls = p_funcvardecls_one = p_funcvardecl = p_function_calc = None

    def __init__(self) -> None:
        """pyverilog's constructor would write its tables into the working directory."""
        self.lexer = Lexer(error_func=self._lexer_error_func)
        self.lexer.build()

    def p_bare_generate(self, rule: Rule) -> None:
        """item : generate_if
        | generate_for"""
        rule[0] = rule[1]

    def p_decl(self, rule: Rule) -> None:
        """decl : sigtypes declnamelist SEMICOLON"""
        rule[0] = self._declaration(rule[1], None, rule[2], rule.lineno(1))

    def p_decl_width(self, rule: Rule) -> None:
        """decl : sigtypes width declnamelist SEMICOLON"""
        rule[0] = self._declaration(rule[1], rule[2], rule[3], rule.lineno(1))

    def p_decl_of_integers(self, rule: Rule) -> None:
        """decl : sigtypes INTEGER declnamelist SEMICOLON"""
        rule[0] = self._declaration(_as_integer(rule[1]), integer_range(), rule[3], rule.lineno(1))

    def p_port_of_integer(self, rule: Rule) -> None:
        """ioport : sigtypes INTEGER portname
        ioport_head : sigtypes INTEGER portname"""
        rule[0] = self.create_ioport(
            _as_integer(rule[1]), rule[3], integer_range(), lineno=rule.lineno(2)
        )

    def p_declname_with_value(self, rule: Rule) -> None:
        """declname : ID EQUALS rvalue"""
        line = rule.lineno(1)
        target = ast.Lvalue(ast.Identifier(rule[1], lineno=line), lineno=line)
        rule[0] = rule[1], ast.Assign(target, rule[3], lineno=line)

    def p_assignment(self, rule: Rule) -> None:
        """assignment : ASSIGN assignments SEMICOLON"""
        rule[0] = (
            ast.GenerateStatement(rule[2], lineno=rule.lineno(1)) if rule[2][1:] else rule[2][0]
        )

    def p_assignments(self, rule: Rule) -> None:
        """assignments : lvalue EQUALS rvalue
        | assignments COMMA lvalue EQUALS rvalue"""
        *earlier, target, _, value = rule[1:]
        rule[0] = earlier[0] if earlier else []
        rule[0].append(ast.Assign(target, value, lineno=rule.lineno(len(rule) - 2)))

    def p_default_without_colon(self, rule: Rule) -> None:
        """casecontent_statement : DEFAULT basic_statement"""
        rule[0] = ast.Case(None, rule[2], lineno=rule.lineno(1))

    def p_repeat_statement(self, rule: Rule) -> None:
        """basic_statement : REPEAT LPAREN expression RPAREN basic_statement"""
        rule[0] = RepeatStatement(rule[3], rule[5], lineno=rule.lineno(1))

    def p_function(self, rule: Rule) -> None:
        """function : FUNCTION lifetime result arguments locals basic_statement ENDFUNCTION"""
        body = ast.Block([*rule[4], *rule[5], rule[6]], lineno=rule.lineno(1))
        rule[0] = ast.Function(rule[3].name, rule[3], body, lineno=rule.lineno(1))

    def p_lifetime(self, rule: Rule) -> None:
        """lifetime : AUTOMATIC
        | empty"""

    def p_result(self, rule: Rule) -> None:
        """result : ID
        | width ID
        | SIGNED ID
        | SIGNED width ID
        | INTEGER ID"""
        *kind, name = rule[1:]
        ranges = (each for each in kind if type(each) is ast.Width)
        width = integer_range() if kind == ["integer"] else next(ranges, None)
        signed = any(type(each) is str for each in kind)
        rule[0] = ast.Reg(name, width, signed, lineno=rule.lineno(len(rule) - 1))

    def p_arguments(self, rule: Rule) -> None:
        """arguments : SEMICOLON
        | LPAREN ioports RPAREN SEMICOLON"""
        rule[0] = [ast.Decl([port.first]) for port in rule[2]] if len(rule) > 2 else []

    def p_locals(self, rule: Rule) -> None:
        """locals :
        | locals decl
        | locals integerdecl
        | locals parameterdecl
        | locals localparamdecl"""
        rule[0] = [*rule[1], rule[2]] if len(rule) > 1 else []

    def _declaration(self, kinds: Any, width: Node, names: Any, line: int) -> Node:
        """After each name comes nothing, its dimensions, or its assignment."""
        parts = []
        for name, more in names:
            has_value = type(more) is ast.Assign
            parts += self.create_decl(kinds, name, width, None if has_value else more, line)
            parts += [more] * has_value
        return ast.Decl(parts, lineno=line)


def integer_range() -> Node:
    return ast.Width(ast.IntConst("31"), ast.IntConst("0"))


def _as_integer(kinds: tuple[str, ...]) -> tuple[str, ...]:
    return (*kinds, "signed", *["reg"] * ("output" in kinds))
