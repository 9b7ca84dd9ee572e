"""Reads a VCD file as the registers of a circuit would see it."""

from collections import defaultdict


def before_each_rising_edge(path):
    """The values of the signals, by their names below satc_top."""
    header, _, changes = path.read_text().partition("$enddefinitions")
    scopes, names = [], defaultdict(list)
    for words in map(str.split, header.split("$end")):
        if words[:1] == ["$scope"]:
            scopes.append(words[2].replace("(", "[").replace(")", "]"))
        elif words[:1] == ["$upscope"]:
            scopes.pop()
        elif words[:1] == ["$var"]:
            names[words[3]].append(".".join([*scopes, words[4]]))
    (top,) = (
        name[: -len("u_registers.cycles_q")]
        for each in names.values()
        for name in each
        if name.endswith("u_registers.cycles_q")
    )

    values = {}
    for moment in changes.split("\n#")[1:]:
        before = dict(values)
        for line in moment.splitlines()[1:]:
            if line[:1] in ("b", "0", "1", "x", "z"):
                bits, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
                values |= {name.removeprefix(top): bits.lstrip("0") for name in names[code]}
        if values["clk_i"] == "1" and before.get("clk_i") == "":
            yield before
