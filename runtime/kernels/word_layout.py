"""Where machine code keeps the state of a circuit of words."""

from satc.compiler.ir.words.circuit import WordCircuit

_CACHE_LINE = 64


def bytes_for(width: int) -> int:
    """The bytes that hold a word in memory: 1, 2, 4, or a multiple of 8."""
    return -(-width // 64) * 8 if width > 32 else 1 << ((width - 1) // 8).bit_length()


class Layout:
    """In memory, the parts of the state come first, and then the circuit's memories."""

    def __init__(self, circuit: WordCircuit) -> None:
        self.circuit = circuit
        sizes = [bytes_for(width) for width in circuit.widths]
        # The odd cache line keeps equal rows of the memories out of one set of the cache.
        sizes += (bytes_for(each.width) * each.depth + _CACHE_LINE for each in circuit.memories)
        self.places, self.size = [], 0
        for size in sizes:
            self.places.append(self.take(size))
        self.scratch = self.take(8 * len(circuit.cycle.nodes))
        """Eight bytes for each word of a cycle."""
        self.inner: list[tuple[Layout, int]] = []
        """For each repeated module, with the offset of its first instance."""
        for repeat in circuit.repeats:
            inner = Layout(repeat.circuit)
            inner.size += -inner.size % _CACHE_LINE
            first = self.take(inner.size * len(repeat.parts))
            self.inner.append((inner, first))
            for instance, parts in enumerate(repeat.parts):  # The two circuits share these.
                for own, outer in parts.items():
                    self.places[outer] = first + instance * inner.size + inner.places[own]

    def take(self, size: int) -> int:
        """Room for so many more bytes. Returns its offset."""
        self.size += -self.size % (_CACHE_LINE if size >= _CACHE_LINE else 8) + size
        return self.size - size
