"""A formula compiled today takes the cycles that it took in the release."""

import pytest

from tests.released.release import answer, recorded

CYCLES = recorded("cycles")


@pytest.mark.parametrize("line", CYCLES)
def test_a_new_circuit_counts_the_released_cycles(line):
    assert answer(line) == CYCLES[line]
