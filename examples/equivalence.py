"""Shows that two combinational circuits are equivalent, or finds an input on which they differ.

    python examples/equivalence.py FIRST.v SECOND.v

Each circuit is the first module of its file. Ports are paired in the order of their declarations.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import satc

COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
NAME = re.compile(r"\\(\S+)|([\w$]+)")  # Netlists escape names such as a[0].
DECLARATION = re.compile(
    r"\b(input|output)\b(?:\s+(?:wire|reg|logic|signed)\b)*\s*(?:\[\s*(\d+)\s*:\s*(\d+)\s*\])?"
    r"((?:(?!\b(?:input|output)\b)[^;)])*)"
)


class Circuit:
    def __init__(self, path: Path, prefix: str) -> None:
        """Its modules get the prefix, since the other file may have the same names."""
        text = COMMENT.sub(" ", path.read_text(errors="replace"))
        if not (modules := re.findall(r"\bmodule\s+(\w+)", text)):
            raise ValueError(f"{path} has no module")
        self.top = prefix + modules[0]
        self.text = re.sub(rf"\b({'|'.join(modules)})\b(?=\s*[#(\w])", rf"{prefix}\1", text)
        self.ports: dict[str, dict[str, int]] = {"input": {}, "output": {}}
        for direction, msb, lsb, names in DECLARATION.findall(text.partition("endmodule")[0]):
            if "[" in NAME.sub("", names):
                raise ValueError(f"{path}: the ports' ranges must be plain numbers")
            width = abs(int(msb or 0) - int(lsb or 0)) + 1
            self.ports[direction] |= dict.fromkeys(map("".join, NAME.findall(names)), width)


def miter(first: Circuit, second: Circuit) -> str:
    """A checker that passes the inputs on which any pair of outputs differs."""
    for direction in ("input", "output"):
        if [*first.ports[direction].values()] != [*second.ports[direction].values()]:
            raise ValueError(f"the circuits' {direction}s differ in number or width")
    inputs, outputs = first.ports["input"], first.ports["output"]
    ports = [f"input [{width - 1}:0] \\{name} " for name, width in inputs.items()]
    lines = []
    for side, circuit in (("first", first), ("second", second)):
        ports += (f"output [{width - 1}:0] \\{side}_{name} " for name, width in outputs.items())
        wires = (*inputs, *(f"{side}_{name}" for name in outputs))
        pairs = zip(circuit.ports["input"] | circuit.ports["output"], wires, strict=True)
        connections = ", ".join(f".\\{port} (\\{wire} )" for port, wire in pairs)
        lines.append(f"{circuit.top} u_{side} ({connections});")
    differences = " || ".join(f"\\first_{name} != \\second_{name} " for name in outputs)
    header = f"module miter ({', '.join(ports)}, output differs);"
    lines += f"assign differs = {differences};", "endmodule", first.text, second.text
    return "\n".join((header, *lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=Path)
    parser.add_argument("second", type=Path)
    arguments = parser.parse_args()
    try:
        first, second = Circuit(arguments.first, "first_"), Circuit(arguments.second, "second_")
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "miter.v")).write_text(miter(first, second))
            result = satc.solve(path, top="miter", require="differs")
    except (OSError, ValueError, satc.SatcError) as error:
        sys.exit(f"error: {error}")
    if not (values := result.values):
        print("Equivalent." if result.status == "UNSAT" else f"Undecided: {result.cause}")
        for note in result.notes:
            if note.startswith("settled"):
                print(note)
        return
    print("They differ at", *(f"{name}={values[name]}" for name in first.ports["input"]))
    for ours, theirs in zip(first.ports["output"], second.ports["output"], strict=True):
        if (a := values[f"first_{ours}"]) != (b := values[f"second_{ours}"]):
            print(f"{ours}={a}, but {theirs}={b}")
    sys.exit(1)


if __name__ == "__main__":
    main()
