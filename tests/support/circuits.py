"""Random AIGER circuits, and what trying every run says of them."""

import random
from itertools import product
from typing import NamedTuple


class Circuit(NamedTuple):
    """Numbered as in a binary file. A latch is its next literal, and its reset or None."""

    inputs: int
    latches: list
    gates: list
    outputs: list
    bad: list
    constraints: list

    def evaluate(self, state, vector):
        """The next state, whether the constraints hold, and which properties are bad."""
        values = [0, *vector, *state]

        def of(literal):
            return values[literal // 2] ^ literal % 2

        for left, right in self.gates:
            values.append(of(left) and of(right))
        bad = [at for at, each in enumerate(self.bad or self.outputs) if of(each)]
        return tuple(of(each) for each, _ in self.latches), all(map(of, self.constraints)), bad

    def first_bad_and_count(self, steps):
        """The first bad step, and the number of runs of that length that meet a bad state."""
        starts = product(*((0, 1) if reset is None else (reset,) for _, reset in self.latches))
        runs, first, count = dict.fromkeys(starts, 1), None, 0
        for step in range(steps + 1 if self.latches else 1):
            count, before, runs = count << self.inputs, runs, {}
            for state, vector in product(before, product((0, 1), repeat=self.inputs)):
                following, is_allowed, bad = self.evaluate(state, vector)
                if is_allowed and bad:
                    first, count = step if first is None else first, count + before[state]
                elif is_allowed:
                    runs[following] = runs.get(following, 0) + before[state]
        return first, count

    def check_witness(self, witness, step):
        status, properties, state, *vectors, end = witness.splitlines()
        assert (status, end, len(vectors)) == ("1", ".", step + 1)
        state = tuple(map(int, state))
        assert all(
            reset in (None, bit) for (_, reset), bit in zip(self.latches, state, strict=True)
        )
        for vector in vectors:
            assert len(vector) == self.inputs
            state, is_allowed, bad = self.evaluate(state, map(int, vector))
            assert is_allowed
        assert bad and properties == "".join(f"b{each}" for each in bad)

    def ascii(self, seed):
        """With the variables and the gates shuffled, and with unused numbers."""
        rng, size = random.Random(seed), self.inputs + len(self.latches) + len(self.gates)
        numbers = [0, *rng.sample(range(1, size + 4), size)]
        inputs, latches, properties, gates = self._rows(lambda at: 2 * numbers[at // 2] + at % 2)
        rng.shuffle(gates)
        return _text(self._header("aag", size + 3), *inputs, *latches, *properties, *gates)

    def binary(self):
        inputs, latches, properties, gates = self._rows(int)
        header = self._header("aig", len(inputs) + len(latches) + len(gates))
        data = bytearray(_text(header, *(each[1:] for each in latches), *properties))
        for gate, *operands in gates:
            for delta in (gate - max(operands), max(operands) - min(operands)):
                while delta > 127:
                    data.append(delta % 128 + 128)
                    delta //= 128
                data.append(delta)
        return bytes(data)

    def _header(self, magic, most):
        sizes = (self.latches, self.outputs, self.gates, self.bad, self.constraints)
        return [magic, most, self.inputs, *map(len, sizes)]

    def _rows(self, new):
        own = (new(2 * each) for each in range(1, 1 << 20))
        inputs = [[next(own)] for _ in range(self.inputs)]
        latches = [
            [(literal := next(own)), new(following), literal if reset is None else reset]
            for following, reset in self.latches
        ]
        properties = [[new(each)] for each in self.outputs + self.bad + self.constraints]
        return inputs, latches, properties, [[next(own), *map(new, each)] for each in self.gates]


def _text(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()


def random_circuit(seed):
    """Its bad states need several latches to have changed, so that some are a few steps away."""
    rng, gates = random.Random(seed), []
    inputs, resets = rng.randint(0, 2), rng.choices((0, 0, 0, 1, None), k=rng.choice((0, 3, 4, 5)))

    def gate(left, right):
        gates.append((left, right))
        return 2 * (inputs + len(resets) + len(gates))

    def literal():
        return rng.randrange(2 * (inputs + len(resets) + len(gates) + 1))

    def bad():
        changed = [2 * (inputs + at) + bool(reset) for at, reset in enumerate(resets, 1)]
        found = literal()
        for each in rng.sample(changed, min(len(changed), 2)):
            found = gate(found, each)
        return found

    for _ in range(rng.choice((2, 6, 12, 50))):
        condition, then, otherwise = literal(), literal(), literal()
        if rng.random() < 0.4:
            gate(then, otherwise)
        else:
            gate(gate(condition, then) ^ 1, gate(otherwise, condition ^ 1) ^ 1)
    latches = [(literal(), reset) for reset in resets]
    outputs, states = ([bad() for _ in range(rng.randint(0, 2))] for _ in range(2))
    constraints = [gate(literal(), literal()) ^ 1 for _ in range(rng.choice((0, 0, 1, 2)))]
    return Circuit(inputs, latches, gates, outputs, states, constraints)
