"""Machine code that walks a program's table of gates. It is the same for every program."""

from functools import cache

from satc.compiler.emulator.program import Gate, Program
from satc.runtime.kernels.llvm.jit import MachineCode, assemble, gate_lines

_LOOP = """
{name}:
  %{name}.pair = phi ptr [%pairs, %group], [%{name}.next_pair, %{name}]
  %{name}.out = phi ptr [%first_out, %group], [%{name}.next_out, %{name}]
  %{name}.b_field = getelementptr i32, ptr %{name}.pair, i64 1
  %{name}.a_row = load i32, ptr %{name}.pair
  %{name}.b_row = load i32, ptr %{name}.b_field
  %{name}.a_at = getelementptr {vector}, ptr %rows, i32 %{name}.a_row
  %{name}.b_at = getelementptr {vector}, ptr %rows, i32 %{name}.b_row
  %{name}.a = load {vector}, ptr %{name}.a_at
  %{name}.b = load {vector}, ptr %{name}.b_at
  {gate}
  store {vector} %{name}.{result}, ptr %{name}.out
  %{name}.next_pair = getelementptr i32, ptr %{name}.pair, i64 2
  %{name}.next_out = getelementptr {vector}, ptr %{name}.out, i64 1
  %{name}.more = icmp ult ptr %{name}.next_pair, %pairs_end
  br i1 %{name}.more, label %{name}, label %group_done
"""

_RUN = """
define void @run(ptr %rows, i64 %cycles, ptr %groups, ptr %groups_end, ptr %operands) nounwind {{
entry:
  br label %cycle
cycle:
  %left = phi i64 [%cycles, %entry], [%still_left, %cycle_done]
  br label %group
group:
  %entry_at = phi ptr [%groups, %cycle], [%next_entry, %group_done]
  %pairs = phi ptr [%operands, %cycle], [%pairs_end, %group_done]
  %first_field = getelementptr i32, ptr %entry_at, i64 1
  %count_field = getelementptr i32, ptr %entry_at, i64 2
  %kind = load i32, ptr %entry_at
  %first = load i32, ptr %first_field
  %count = load i32, ptr %count_field
  %first_out = getelementptr {vector}, ptr %rows, i32 %first
  %pairs_end = getelementptr [2 x i32], ptr %pairs, i32 %count
  switch i32 %kind, label %group_done [{cases}]
{loops}
group_done:
  %next_entry = getelementptr i32, ptr %entry_at, i64 3
  %more_groups = icmp ult ptr %next_entry, %groups_end
  br i1 %more_groups, label %group, label %cycle_done
cycle_done:
  %still_left = sub i64 %left, 1
  %more_cycles = icmp sgt i64 %still_left, 0
  br i1 %more_cycles, label %cycle, label %done
done:
  ret void
}}
"""


class Interpreter:
    def __init__(self, program: Program, words: int) -> None:
        self.words = words
        self.rows = program.rows
        self._code = _machine_code(words)
        self._groups = program.groups[program.groups[:, 2] > 0].copy()
        self._operands = program.operands.copy()

    def run(self, rows: int, cycles: int) -> None:
        groups = self._groups.ctypes.data
        end = groups + self._groups.nbytes
        self._code.run(rows, cycles, groups, end, self._operands.ctypes.data)


@cache
def _machine_code(words: int) -> MachineCode:
    vector = f"<{words} x i64>"
    loops = []
    for gate in Gate:
        name, copies = gate.name, gate == Gate.COPY
        lines = "" if copies else gate_lines(gate, f"%{name}.y", f"%{name}.a", f"%{name}.b", vector)
        loops.append(
            _LOOP.format(name=name, vector=vector, gate=lines, result="a" if copies else "y")
        )
    cases = " ".join(f"i32 {gate.value}, label %{gate.name}" for gate in Gate)
    return MachineCode(assemble([_RUN.format(vector=vector, cases=cases, loops="".join(loops))]), 5)
