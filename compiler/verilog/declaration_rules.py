"""The grammar of declarations, in place of pyverilog's. A docstring is a rule."""

from typing import Any, NamedTuple

from pyverilog.vparser import ast

from satc.compiler.verilog.refusals import Node, Refusal, unsupported

Rule = Any
"""ply's production: item 0 takes the result, and the others are those of the right side."""

REPLACED = (
    r"p_(sigtype|ioport|decl|integer|param(s|_(end|signed|width|integer)|eterdecl|$)|localparam)"
)
"""How the names of pyverilog's rules for the same begin."""

_DIRECTIONS = {"input": ast.Input, "output": ast.Output, "inout": ast.Inout}
_VARIABLES = {"reg", "logic", "bit", "integer", "int"}


class Packed(ast.Width):  # type: ignore[misc]
    """The last of several ranges before a name."""

    outer: tuple[Node, ...]


class DataType(NamedTuple):
    keywords: frozenset[str]
    width: Node
    line: int

    @classmethod
    def of(cls, keywords: list[str], width: Node, line: int) -> "DataType":
        for refused in sorted({"tri", "supply0", "supply1"}.intersection(keywords)):
            raise unsupported(line, refused)
        if {"integer", "int"}.isdisjoint(keywords):
            return cls(frozenset(keywords), width, line)
        if width:
            raise Refusal(line, "an integer has 32 bits, and takes no range")
        signs = ["signed"] * ("unsigned" not in keywords)
        width = ast.Width(ast.IntConst("31"), ast.IntConst("0"))
        return cls(frozenset((*keywords, *signs, "integer")), width, line)

    def declare(self, name: str, dimensions: Node = None) -> list[Node]:
        """The direction, if there is one, and then the kind of signal, if there is one."""
        keywords = self.keywords
        kinds = [kind for word, kind in _DIRECTIONS.items() if word in keywords]
        if len(kinds) > 1 or not (kinds or "wire" in keywords or keywords & _VARIABLES):
            raise Refusal(self.line, "malformed declaration")
        if "wire" in keywords:
            kinds.append(ast.Wire)
        elif keywords & _VARIABLES and "input" not in keywords:
            is_integer = keywords >= {"integer", "signed"} and not kinds and not dimensions
            kinds.append(ast.Integer if is_integer else ast.Reg)
        signed = "signed" in keywords
        return [kind(name, self.width, signed, dimensions, lineno=self.line) for kind in kinds]

    def parameter(self, keyword: str, name: str, value: Node) -> Node:
        width = self.width
        if not width and self.keywords & _VARIABLES:
            width = ast.Width(ast.IntConst("0"), ast.IntConst("0"))
        kind = ast.Localparam if keyword == "localparam" else ast.Parameter
        return kind(name, value, width, "signed" in self.keywords, lineno=self.line)

    def with_keywords(self, *keywords: str) -> "DataType":
        return self._replace(keywords=self.keywords.union(keywords))


class Initial(ast.Assign):  # type: ignore[misc]
    """A variable's first value, which is no continuous assignment."""

    is_automatic: bool


class DeclarationRules:
    def p_type_keyword(self, rule: Rule) -> None:
        """type_keyword : INPUT
        | OUTPUT
        | INOUT
        | WIRE
        | TRI
        | SUPPLY0
        | SUPPLY1
        | REG
        | LOGIC
        | INTEGER
        | SIGNED
        | UNSIGNED
        | AUTOMATIC"""
        rule[0] = rule[1]
        rule.set_lineno(0, rule.lineno(1))

    def p_type_keywords(self, rule: Rule) -> None:
        """type_keywords : type_keyword
        | type_keywords type_keyword"""
        rule[0] = [*rule[1], rule[2]] if len(rule) > 2 else [rule[1]]
        rule.set_lineno(0, rule.lineno(1))

    def p_ranges(self, rule: Rule) -> None:
        """ranges : width
        | ranges width"""
        rule[0] = rule[1]
        if len(rule) > 2:
            rule[0] = Packed(rule[2].msb, rule[2].lsb, lineno=rule[2].lineno)
            rule[0].outer = *getattr(rule[1], "outer", ()), rule[1]

    def p_data_type(self, rule: Rule) -> None:
        """data_type : type_keywords
        | type_keywords ranges"""
        rule[0] = DataType.of(rule[1], rule[2] if len(rule) > 2 else None, rule.lineno(1))

    def p_any_type(self, rule: Rule) -> None:
        """any_type : data_type
        | ranges
        | empty"""
        is_whole, line = type(rule[1]) is DataType, rule.lexer.lexer.lineno
        rule[0] = rule[1] if is_whole else DataType.of([], rule[1], line)

    def p_size(self, rule: Rule) -> None:
        """length : LBRACKET expression RBRACKET"""
        last = ast.Minus(rule[2], ast.IntConst("1"))
        rule[0] = ast.Length(ast.IntConst("0"), last, lineno=rule.lineno(1))

    def p_declared_name(self, rule: Rule) -> None:
        """declared_name : ID
        | ID dimensions
        | ID EQUALS rvalue"""
        dimensions, value = (rule[len(rule) - 1] if len(rule) == at else None for at in (3, 4))
        rule[0] = rule[1], dimensions, value, rule.lineno(1)

    def p_declared_names(self, rule: Rule) -> None:
        """declared_names : declared_name
        | declared_names COMMA declared_name"""
        extend(rule)

    def p_declaration(self, rule: Rule) -> None:
        """decl : data_type declared_names SEMICOLON"""
        parts = []
        for name, dimensions, value, line in rule[2]:
            parts += rule[1]._replace(line=line).declare(name, dimensions)
            if value:
                kind = Initial if type(parts[-1]) in (ast.Reg, ast.Integer) else ast.Assign
                target = ast.Lvalue(ast.Identifier(name, lineno=line), lineno=line)
                parts.append(kind(target, value, lineno=line))
                parts[-1].is_automatic = "automatic" in rule[1].keywords
        rule[0] = ast.Decl(parts, lineno=rule[1].line)

    def p_typed_names(self, rule: Rule) -> None:
        """typed_names : data_type declared_name
        | typed_names COMMA data_type declared_name
        | typed_names COMMA declared_name"""
        *before, (name, dimensions, value, line) = rule[1:]
        if value:
            raise unsupported(line, "a port with a value")
        rule[0] = before[0] if len(before) > 1 else []
        its_type = before[-1] if type(before[-1]) is DataType else rule[0][-1][0]
        if rule[0] and its_type.keywords.isdisjoint(_DIRECTIONS):
            its_type = its_type.with_keywords(*rule[0][-1][0].keywords.intersection(_DIRECTIONS))
        rule[0].append((its_type._replace(line=line), name, dimensions))

    def p_header_ports(self, rule: Rule) -> None:
        """ioports : typed_names"""
        if rule[1][0][0].keywords.isdisjoint(_DIRECTIONS):
            raise Refusal(rule[1][0][0].line, "a port needs input or output")
        rule[0] = [ast.Ioport(*it.declare(*name), lineno=it.line) for it, *name in rule[1]]

    def p_parameter_declaration(self, rule: Rule) -> None:
        """parameterdecl : PARAMETER any_type param_substitution_list SEMICOLON
        | LOCALPARAM any_type param_substitution_list SEMICOLON"""
        parts = [rule[2].parameter(rule[1], *each) for each in rule[3]]
        rule[0] = ast.Decl(parts, lineno=rule.lineno(1))

    def p_header_parameter(self, rule: Rule) -> None:
        """header_parameter : PARAMETER any_type param_substitution
        | LOCALPARAM any_type param_substitution
        | any_type param_substitution"""
        rule[0] = rule[1] if len(rule) > 3 else None, *rule[len(rule) - 2 :]

    def p_header_parameters(self, rule: Rule) -> None:
        """header_parameters : header_parameter
        | header_parameters COMMA header_parameter"""
        extend(rule)

    def p_header_parameter_list(self, rule: Rule) -> None:
        """params : header_parameters"""
        rule[0], keyword, its_type = [], "parameter", rule[1][0][1]
        for own_keyword, own_type, (name, value) in rule[1]:
            if own_keyword or own_type.keywords or own_type.width:
                keyword, its_type = own_keyword or keyword, own_type
            parameter = its_type._replace(line=own_type.line).parameter(keyword, name, value)
            rule[0].append(ast.Decl([parameter], lineno=own_type.line))


def extend(rule: Rule) -> None:
    """For a list that is one item, or a list and then another."""
    rule[0] = rule[1] if len(rule) > 2 else []
    rule[0].append(rule[len(rule) - 1])
