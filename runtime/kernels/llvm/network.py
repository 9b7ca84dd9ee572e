"""Machine code that keeps a network of gates up to date, by following only what has changed.

A node is an input bit, an output bit or a gate, and is numbered in that order. Its `count` is 4 for
each of its terms that is false, plus 2 while it is in the queue, plus the value that its readers
last saw. An input counts as a gate of one term.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from satc.compiler.deadline import paced
from satc.compiler.ir.words.graph import Node
from satc.compiler.ir.words.networks import Network

LIMB = 64

# `values` has a bit for each node. `edges` has twice each reader, plus 1 if that negates the node.
SETTLE = """
define void @settle(ptr %inputs, ptr %values, ptr %counts, ptr %starts, ptr %edges, ptr %queue,
                    i32 %limbs, i32 %wrap) nounwind noinline {
entry:
  br label %compare
compare:
  %limb = phi i32 [0, %entry], [%next_limb, %compared]
  %found = phi i32 [0, %entry], [%found_now, %compared]
  %new.at = getelementptr i64, ptr %inputs, i32 %limb
  %old.at = getelementptr i64, ptr %values, i32 %limb
  %new = load i64, ptr %new.at
  %old = load i64, ptr %old.at
  %changes = xor i64 %new, %old
  %has_changes = icmp ne i64 %changes, 0
  br i1 %has_changes, label %changed, label %compared
changed:
  %left = phi i64 [%changes, %compare], [%still_left, %changed]
  %slot = phi i32 [%found, %compare], [%next_slot, %changed]
  %bit.long = call i64 @llvm.cttz.i64(i64 %left, i1 true)
  %bit = trunc i64 %bit.long to i32
  %first_input = shl i32 %limb, 6
  %input = or i32 %first_input, %bit
  %input.at = getelementptr i32, ptr %counts, i32 %input
  %input.old = load i32, ptr %input.at
  %input.new = xor i32 %input.old, 6
  store i32 %input.new, ptr %input.at
  %slot.at = getelementptr i32, ptr %queue, i32 %slot
  store i32 %input, ptr %slot.at
  %next_slot = add i32 %slot, 1
  %below = sub i64 %left, 1
  %still_left = and i64 %left, %below
  %more_changes = icmp ne i64 %still_left, 0
  br i1 %more_changes, label %changed, label %compared
compared:
  %found_now = phi i32 [%found, %compare], [%next_slot, %changed]
  %next_limb = add i32 %limb, 1
  %more_limbs = icmp ult i32 %next_limb, %limbs
  br i1 %more_limbs, label %compare, label %next
next:
  %head = phi i32 [0, %compared], [%next_head, %take], [%next_head, %flip], [%next_head, %tell]
  %tail = phi i32 [%found_now, %compared], [%tail, %take], [%tail, %flip], [%next_end, %tell]
  %is_empty = icmp eq i32 %head, %tail
  br i1 %is_empty, label %done, label %take
take:
  %head.at = getelementptr i32, ptr %queue, i32 %head
  %node = load i32, ptr %head.at
  %after_head = add i32 %head, 1
  %next_head = and i32 %after_head, %wrap
  %count.at = getelementptr i32, ptr %counts, i32 %node
  %count = load i32, ptr %count.at
  %holds = icmp ult i32 %count, 4
  %value = zext i1 %holds to i32
  %terms = and i32 %count, -4
  %settled = or i32 %terms, %value
  store i32 %settled, ptr %count.at
  %held = trunc i32 %count to i1
  %flips = xor i1 %holds, %held
  br i1 %flips, label %flip, label %next
flip:
  %its_limb = lshr i32 %node, 6
  %its_bit = and i32 %node, 63
  %its_bit.long = zext i32 %its_bit to i64
  %its_mask = shl i64 1, %its_bit.long
  %values.at = getelementptr i64, ptr %values, i32 %its_limb
  %values.old = load i64, ptr %values.at
  %values.new = xor i64 %values.old, %its_mask
  store i64 %values.new, ptr %values.at
  %start.at = getelementptr i32, ptr %starts, i32 %node
  %stop.at = getelementptr i32, ptr %start.at, i32 1
  %start = load i32, ptr %start.at
  %stop = load i32, ptr %stop.at
  %has_readers = icmp ne i32 %start, %stop
  br i1 %has_readers, label %tell, label %next
tell:
  %number = phi i32 [%start, %flip], [%next_number, %tell]
  %end = phi i32 [%tail, %flip], [%next_end, %tell]
  %edge.at = getelementptr i32, ptr %edges, i32 %number
  %edge = load i32, ptr %edge.at
  %reader = lshr i32 %edge, 1
  %seen = xor i32 %edge, %value
  %term = and i32 %seen, 1
  %if_true = shl i32 %term, 3
  %step = sub i32 4, %if_true
  %reader.at = getelementptr i32, ptr %counts, i32 %reader
  %reader.old = load i32, ptr %reader.at
  %reader.new = add i32 %reader.old, %step
  %reader.holds = icmp ult i32 %reader.new, 4
  %reader.value = zext i1 %reader.holds to i32
  %reader.flags = and i32 %reader.new, 3
  %reader.differs = xor i32 %reader.flags, %reader.value
  %is_due = icmp eq i32 %reader.differs, 1
  %joins = zext i1 %is_due to i32
  %queued = shl i32 %joins, 1
  %reader.count = or i32 %reader.new, %queued
  store i32 %reader.count, ptr %reader.at
  %end.at = getelementptr i32, ptr %queue, i32 %end
  store i32 %reader, ptr %end.at
  %after_end = add i32 %end, %joins
  %next_end = and i32 %after_end, %wrap
  %next_number = add i32 %number, 1
  %more_readers = icmp ne i32 %next_number, %stop
  br i1 %more_readers, label %tell, label %next
done:
  ret void
}
declare i64 @llvm.cttz.i64(i64, i1)
"""


def limbs_of(width: int) -> int:
    return -(-width // LIMB)


class Tables(NamedTuple):
    """What `settle` takes, for inputs that are all 0."""

    arrays: list[bytes]
    input_limbs: int
    wrap: int
    input_places: dict[int, int]
    """The offset of each input word in the first array."""
    output_places: dict[int, int]
    """That of each output word in the second."""


def tables_for(network: Network, nodes: list[Node]) -> Tables:
    words = [*network.inputs, *network.outputs]
    limbs = list(accumulate((limbs_of(nodes[word].width) for word in words), initial=0))
    first = {word: LIMB * limb for word, limb in zip(words, limbs[:-1], strict=True)}
    first |= {gate: LIMB * limbs[-1] + number for number, gate in enumerate(network.gates)}
    terms_of = {first[gate]: terms for gate, terms in network.gates.items()}
    for word, bits in network.outputs.items():
        terms_of |= {first[word] + bit: [signal] for bit, signal in enumerate(bits)}

    size = LIMB * (limbs[-1] + limbs_of(len(network.gates)))
    counts, edges = [4] * size, list[tuple[int, int]]()
    for node, terms in paced(terms_of.items()):
        read = [(first[word] + bit, negated) for word, bit, negated in terms]
        counts[node] = 4 * sum(counts[each] & 1 == negated for each, negated in read) or 1
        edges += ((each, 2 * node + negated) for each, negated in read)
    sources, readers = np.array(sorted(edges), np.int32).T

    input_limbs, wrap = limbs[len(network.inputs)], (1 << size.bit_length()) - 1
    arrays = (
        np.zeros(input_limbs + 1, np.uint64),
        np.packbits(np.array(counts) & 1, bitorder="little"),
        np.array(counts, np.int32),
        sources.searchsorted(np.arange(size + 1)).astype(np.int32),
        readers,
        np.zeros(wrap + 1, np.int32),
    )
    places = ({word: first[word] // 8 for word in each} for each in network[::2])
    return Tables([each.tobytes() for each in arrays], input_limbs, wrap, *places)
