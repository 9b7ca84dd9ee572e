"""A program as straight-line machine code, in which most values never leave the registers."""

from collections.abc import Iterator

from satc.compiler.cache import Entry, source_digest
from satc.compiler.deadline import paced
from satc.compiler.emulator.program import Gate, Program
from satc.runtime import kernels
from satc.runtime.kernels.gate_order import scheduled
from satc.runtime.kernels.llvm.jit import MachineCode, assemble, gate_lines, target_name
from satc.runtime.kernels.steps import TABLES, two_input_steps

# LLVM's time grows faster than the length of a function, so the code is many short ones.
_STEPS_PER_FUNCTION = 250
_FUNCTIONS_PER_MODULE = 8
_GATES = {table: gate for gate, table in TABLES.items()}

Step = tuple[Gate, int, int, int]
"""A gate, its row, and those of its operands."""

_RUN = """
{declarations}
define void @run(ptr %rows, i64 %cycles) nounwind {{
entry:
  br label %cycle
cycle:
  %left = phi i64 [%cycles, %entry], [%still_left, %cycle]
{calls}
  %still_left = sub i64 %left, 1
  %more = icmp sgt i64 %still_left, 0
  br i1 %more, label %cycle, label %done
done:
  ret void
}}
"""


def cache_entry(program: Program, words: int) -> Entry:
    return Entry("code", source_digest(kernels.__file__), target_name(), words, program)


class StraightCode:
    def __init__(self, program: Program, words: int) -> None:
        self.words = words
        entry = cache_entry(program, words)
        self.rows, objects = entry.get_or_make(_Writer(program, words).compile)
        self._code = MachineCode(objects, arguments=2)

    def run(self, rows: int, cycles: int) -> None:
        self._code.run(rows, cycles)


class _Writer:
    def __init__(self, program: Program, words: int) -> None:
        self._program, self._vector = program, f"<{words} x i64>"
        self._rows = program.state_rows
        self._places: dict[int, int] = {}
        """The row in memory of each value that is spilled for a later function."""
        self._free: list[int] = []

    def compile(self) -> tuple[int, list[bytes]]:
        """The rows of memory, for the state and the spilled values, and the object files."""
        rows, tables, operands = scheduled(two_input_steps(self._program), self._rows)
        gates = map(_GATES.__getitem__, tables.tolist())
        steps = list(paced(zip(gates, rows.tolist(), *operands.T[:2].tolist(), strict=True)))
        objects = assemble(self._modules(steps))
        return self._rows, objects

    def _modules(self, steps: list[Step]) -> Iterator[str]:
        last_reader = {
            row: at // _STEPS_PER_FUNCTION
            for at, step in enumerate(paced(steps))
            for row in step[2:]
        }
        numbers = range(-(-len(steps) // _STEPS_PER_FUNCTION))
        for first in numbers[::_FUNCTIONS_PER_MODULE]:
            yield "\n".join(
                self._function(number, steps, last_reader)
                for number in numbers[first : first + _FUNCTIONS_PER_MODULE]
            )
        yield _RUN.format(
            declarations="\n".join(f"declare void @part{number}(ptr)" for number in numbers),
            calls="\n".join(f"call void @part{number}(ptr %rows)" for number in numbers),
        )

    def _function(self, number: int, steps: list[Step], last_reader: dict[int, int]) -> str:
        vector, places, free = self._vector, self._places, self._free
        lines = [f"define void @part{number}(ptr %rows) nounwind noinline {{"]
        values = {0: "zeroinitializer", 1: "splat (i64 -1)"}

        def address(place: int) -> str:
            lines.append(f"%at{len(lines)} = getelementptr {vector}, ptr %rows, i64 {place}")
            return f"%at{len(lines) - 1}"

        def value(row: int) -> str:
            if row not in values:
                values[row] = f"%v{row}"
                lines.append(f"%v{row} = load {vector}, ptr {address(places.get(row, row))}")
                if row in places and last_reader[row] == number:
                    free.append(places.pop(row))
            return values[row]

        first = number * _STEPS_PER_FUNCTION
        for gate, row, a, b in steps[first : first + _STEPS_PER_FUNCTION]:
            if gate == Gate.COPY:
                lines.append(f"store {vector} {value(a)}, ptr {address(row)}")
                continue
            values[row] = f"%v{row}"
            lines.append(gate_lines(gate, values[row], value(a), value(b), vector))
            if last_reader[row] > number:
                if not free:
                    free.append(self._rows)
                    self._rows += 1
                places[row] = free.pop()
                lines.append(f"store {vector} %v{row}, ptr {address(places[row])}")
        return "\n".join([*lines, "ret void", "}"])
