"""pyverilog's grammar, with more of Verilog-2001, and the commonest SystemVerilog.

A docstring is a rule. Where it can, a rule gives the nodes of a plainer spelling.
"""

import re
from functools import partial, reduce

from pyverilog.vparser import ast
from pyverilog.vparser.parser import VerilogParser

from satc.compiler.verilog.declaration_rules import (
    REPLACED,
    DeclarationRules,
    Rule,
    extend,
)
from satc.compiler.verilog.lexer import Lexer
from satc.compiler.verilog.refusals import Node, unsupported

RESIZE = "'"
"""The name of the system call that `width'(value)` becomes. The width is its second argument."""

_REPLACED = re.compile(
    rf"{REPLACED}|p_(func(tion(?!call)|vardecl)|task|(named|parallel)?block(?!ing)|unique_case|standard_item)"
)
_COMPOUND = {
    "+": ast.Plus,
    "-": ast.Minus,
    "*": ast.Times,
    "&": ast.And,
    "|": ast.Or,
    "^": ast.Xor,
    "<<": ast.Sll,
    ">>": ast.Srl,
}


class RepeatStatement(ast.WhileStatement):  # type: ignore[misc]
    """`cond` is the number of rounds."""


class Return(ast.Rvalue):  # type: ignore[misc]
    """`var` is the result."""


class LoopWithGenvar(ast.ForStatement):  # type: ignore[misc]
    """It declares its own."""


_Kept = type("_Kept", (VerilogParser,), dict.fromkeys(filter(_REPLACED.match, dir(VerilogParser))))


class Grammar(DeclarationRules, _Kept):  # type: ignore[misc, valid-type]
    start, tokens = "source_text", Lexer.tokens
    precedence = tuple((*each, *["INSIDE"] * ("LT" in each)) for each in VerilogParser.precedence)

    def __init__(self) -> None:
        """pyverilog's constructor would write its tables into the working directory."""
        self.lexer = Lexer(error_func=self._lexer_error_func)
        self.lexer.build()

    # ---- A module's items

    def p_any_item(self, rule: Rule) -> None:
        """item : generate_if
        | generate_for
        standard_item : decl
        | realdecl
        | parameterdecl
        | genvardecl
        | assignment
        | always
        | always_ff
        | always_comb
        | always_latch
        | initial
        | instance
        | function"""
        rule[0] = rule[1]

    def p_ports(self, rule: Rule) -> None:
        """ports : ports COMMA portname"""
        rule[0] = rule[1] if type(rule[1]) is list else list(rule[1])
        rule[0].append(ast.Port(rule[3], None, None, None, lineno=rule.lineno(3)))

    def p_no_item(self, rule: Rule) -> None:
        """standard_item : SEMICOLON"""
        rule[0] = ast.GenerateStatement((), lineno=rule.lineno(1))

    def p_task_keyword(self, rule: Rule) -> None:
        """standard_item : TASK"""
        raise unsupported(rule.lineno(1), "a task")

    def p_assignment(self, rule: Rule) -> None:
        """assignment : ASSIGN assignments SEMICOLON"""
        first, *others = rule[2]
        rule[0] = ast.GenerateStatement(rule[2], lineno=rule.lineno(1)) if others else first

    def p_assignments(self, rule: Rule) -> None:
        """assignments : lvalue EQUALS rvalue
        | assignments COMMA lvalue EQUALS rvalue"""
        *earlier, target, _, value = rule[1:]
        rule[0] = earlier[0] if earlier else []
        rule[0].append(ast.Assign(target, value, lineno=rule.lineno(len(rule) - 2)))

    def p_loop_with_genvar(self, rule: Rule) -> None:
        """generate_for : FOR LPAREN GENVAR forpre forcond forpost RPAREN generate_forcontent"""
        rule[0] = LoopWithGenvar(*rule[4:7], rule[8], lineno=rule.lineno(1))

    def p_lone_block(self, rule: Rule) -> None:
        """generate : GENERATE generate_block ENDGENERATE"""
        rule[0] = ast.IfStatement(ast.IntConst("1"), rule[2], None, lineno=rule.lineno(1))

    def p_port_of_that_name(self, rule: Rule) -> None:
        """instance_port_arg : DOT ID"""
        line = rule.lineno(1)
        rule[0] = ast.PortArg(rule[2], ast.Identifier(rule[2], lineno=line), lineno=line)

    def p_a_function(self, rule: Rule) -> None:
        """function : FUNCTION any_type ID arguments SEMICOLON statements ENDFUNCTION"""
        result = rule[2]._replace(keywords=rule[2].keywords - {"integer"} | {"reg"})
        body = ast.Block([*rule[4], *rule[6]], lineno=rule.lineno(1))
        rule[0] = ast.Function(rule[3], *result.declare(rule[3]), body, lineno=rule.lineno(1))
        rule[0].is_automatic = "automatic" in result.keywords

    def p_arguments(self, rule: Rule) -> None:
        """arguments :
        | LPAREN RPAREN
        | LPAREN typed_names RPAREN"""
        rule[0] = []
        for its_type, name, dimensions in rule[2] if len(rule) > 3 else ():
            if not its_type.keywords.isdisjoint(("output", "inout")):
                raise unsupported(its_type.line, "a function with an output")
            rule[0].append(ast.Decl(its_type.with_keywords("input").declare(name, dimensions)[:1]))

    # ---- Statements

    def p_a_statement(self, rule: Rule) -> None:
        """statement : basic_statement
        | decl
        | realdecl
        | parameterdecl"""
        rule[0] = rule[1]

    def p_statements(self, rule: Rule) -> None:
        """statements :
        | statements statement"""
        rule[0] = []
        if len(rule) > 1:
            extend(rule)

    def p_a_block(self, rule: Rule) -> None:
        """block : BEGIN statements END
        namedblock : BEGIN COLON ID statements END"""
        name = rule[3] if len(rule) > 4 else None
        rule[0] = ast.Block(rule[len(rule) - 2], name, lineno=rule.lineno(1))

    def p_fork(self, rule: Rule) -> None:
        """parallelblock : FORK"""
        raise unsupported(rule.lineno(1), "fork")

    def p_unique(self, rule: Rule) -> None:
        """unique_case_statement : UNIQUE basic_statement"""
        rule[0] = rule[2]

    def p_default_without_colon(self, rule: Rule) -> None:
        """casecontent_statement : DEFAULT basic_statement"""
        rule[0] = ast.Case(None, rule[2], lineno=rule.lineno(1))

    def p_repeat_statement(self, rule: Rule) -> None:
        """basic_statement : REPEAT LPAREN expression RPAREN basic_statement"""
        rule[0] = RepeatStatement(rule[3], rule[5], lineno=rule.lineno(1))

    def p_return(self, rule: Rule) -> None:
        """basic_statement : RETURN expression SEMICOLON"""
        rule[0] = Return(rule[2], lineno=rule.lineno(1))

    def p_loop_with_variable(self, rule: Rule) -> None:
        """for_statement : FOR LPAREN data_type forpre forcond forpost RPAREN basic_statement"""
        line, name = rule.lineno(1), getattr(rule[4] and rule[4].left.var, "name", "")
        loop = ast.ForStatement(*rule[4:7], rule[8], lineno=line)
        rule[0] = ast.Block([ast.Decl(rule[3].declare(name), lineno=line), loop], lineno=line)

    def p_step_statement(self, rule: Rule) -> None:
        """basic_statement : step SEMICOLON
        blocking_substitution_base : step"""
        rule[0] = rule[1]

    def p_step(self, rule: Rule) -> None:
        """step : delays lvalue PLUS EQUALS expression
        | delays lvalue MINUS EQUALS expression
        | delays lvalue TIMES EQUALS expression
        | delays lvalue AND EQUALS expression
        | delays lvalue OR EQUALS expression
        | delays lvalue XOR EQUALS expression
        | delays lvalue LSHIFT EQUALS expression
        | delays lvalue RSHIFT EQUALS expression
        | delays lvalue PLUS PLUS
        | delays lvalue MINUS MINUS"""
        operand = rule[5] if len(rule) > 5 else ast.IntConst("1")
        rule[0] = _stepped(rule[2], rule[3], operand, rule.lineno(3))

    def p_step_before(self, rule: Rule) -> None:
        """step : PLUS PLUS lvalue
        | MINUS MINUS lvalue"""
        rule[0] = _stepped(rule[3], rule[1], ast.IntConst("1"), rule.lineno(1))

    # ---- Expressions

    def p_unsigned(self, rule: Rule) -> None:
        """systemcall : DOLLER UNSIGNED LPAREN sysargs RPAREN"""
        rule[0] = ast.SystemCall(rule[2], rule[4], lineno=rule.lineno(1))

    def p_cast(self, rule: Rule) -> None:
        """expression : cast_to TICK LPAREN expression RPAREN"""
        call = partial(ast.SystemCall, lineno=rule.lineno(2))
        if type(rule[1]) is not str:
            rule[0] = call(RESIZE, (rule[4], rule[1]))
        elif rule[1] in ("signed", "unsigned"):
            rule[0] = call(rule[1], (rule[4],))
        else:
            rule[0] = call("signed", (call(RESIZE, (rule[4], ast.IntConst("32"))),))

    def p_cast_to(self, rule: Rule) -> None:
        """cast_to : const_expression
        | identifier
        | systemcall
        | LPAREN expression RPAREN
        | SIGNED
        | UNSIGNED
        | INTEGER"""
        rule[0] = rule[len(rule) // 2]

    def p_inside(self, rule: Rule) -> None:
        """expression : expression INSIDE LBRACE members RBRACE"""
        line = rule.lineno(2)

        def holds(member: Node) -> Node:
            if type(member) is not ast.Width:
                return ast.Eq(rule[1], member, lineno=line)
            above, below = ast.GreaterEq(rule[1], member.msb), ast.LessEq(rule[1], member.lsb)
            return ast.Land(above, below, lineno=line)

        rule[0] = reduce(partial(ast.Lor, lineno=line), map(holds, rule[4]))

    def p_members(self, rule: Rule) -> None:
        """members : expression
        | width
        | members COMMA expression
        | members COMMA width"""
        extend(rule)


def _stepped(target: Node, operator: str, operand: Node, line: int) -> Node:
    value = ast.Rvalue(_COMPOUND[operator](target.var, operand, lineno=line), lineno=line)
    return ast.BlockingSubstitution(target, value, lineno=line)
