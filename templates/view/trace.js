// The recorded signals. The page only looks values up here: it never works out what comes next.

const { order, clauses, constraints, cycles, status, toggles } = JSON.parse(
  document.getElementById("recording").textContent,
);

const range = (count) => Array.from({ length: count }, (_, index) => index);

// A formula without variables has one idle cell, whose variable is 0.
const variables = order.length ? order : [0];
const cells = range(variables.length);

function togglesUpTo(wire, clock) {
  let [low, high] = [0, wire.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (wire[middle] <= clock) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The signals in one clock.
class Moment {
  constructor(clock) {
    this.clock = clock;
  }

  high(signal, bit = 0) {
    return togglesUpTo(toggles[signal][bit], this.clock) % 2 === 1;
  }

  cellsWith(signal) {
    return cells.filter((cell) => this.high(signal, cell));
  }

  number(signal, bits = range(toggles[signal].length)) {
    return bits.reduce((sum, bit, place) => sum + (this.high(signal, bit) << place), 0);
  }

  // The latest earlier moment at which a wire was 1. Clock 0 if there is none.
  lastHigh(signal, bit) {
    const wire = toggles[signal][bit];
    const count = togglesUpTo(wire, this.clock - 1);
    return new Moment(count % 2 ? this.clock - 1 : (wire[count - 1] ?? 1) - 1);
  }

  holds(literal) {
    return this.high(literal.register, literal.cell);
  }

  implied(literal) {
    return this.high(literal.implied, literal.cell);
  }

  hasValue(cell) {
    return this.high("true", cell) || this.high("false", cell);
  }

  // What a literal of a clause is doing.
  stateOf(tap) {
    if (this.high(...tap.wire)) {
      if (this.holds(tap.literal)) return "keeps";
      return this.high("clear") ? "dropped" : "implies";
    }
    if (this.holds(opposite(tap.literal))) return "zero";
    return this.holds(tap.literal) ? "one" : "free";
  }

  reasonsFor(literal) {
    return literal.taps.filter((tap) => this.high(...tap.wire));
  }
}

// For each cell, its positive and its negative literal.
const literals = cells.map((cell) => [
  { cell, value: 1, register: "true", implied: "impliedTrue", assumed: "assumedTrue", taps: [] },
  { cell, value: 0, register: "false", implied: "impliedFalse", assumed: "assumedFalse", taps: [] },
]);
const opposite = (literal) => literals[literal.cell][literal.value];
const literalOf = (number) => literals[variables.indexOf(Math.abs(number))][number < 0 ? 1 : 0];

// The rows of the implication network: assumptions, clauses, and constraints.
// A tap joins a row to a literal.
const rows = [];

function addRow(row, ends) {
  row.index = rows.length;
  row.taps = ends.map(([literal, wire, isOverflow]) => ({ row, literal, wire, isOverflow }));
  for (const tap of row.taps) tap.literal.taps.push(tap);
  rows.push(row);
}

for (const literal of literals.flat()) {
  const wire = [literal.assumed, literal.cell];
  if (new Moment(1).high(...wire)) addRow({ kind: "assumption" }, [[literal, wire]]);
}

let nextWire = 0;
clauses.forEach(({ literals: written, wires }, index) => {
  const row = { number: index + 1, written };
  const wire = (place) => ["implies", nextWire + place];
  if (!wires) addRow({ ...row, kind: "tautology" }, []);
  else if (!written.length) addRow({ ...row, kind: "empty" }, literals[0].map((each) => [each, wire(0)]));
  else addRow({ ...row, kind: "clause" }, written.map((each, at) => [literalOf(each), wire(at)]));
  nextWire += wires;
});

// A sum that is over its bound implies both values of a variable.
constraints.forEach(({ text, implied, overflowsInto }, index) => {
  const ends = implied.map((each) => [literalOf(each), ["implies", nextWire++]]);
  if (overflowsInto) {
    const wire = ["implies", nextWire++];
    ends.push(...[overflowsInto, -overflowsInto].map((each) => [literalOf(each), wire, true]));
  }
  addRow({ kind: "constraint", number: index + 1, text: text.replaceAll("~", "¬").replace(/, ?/g, ", ") }, ends);
});

const awaitsValue = (now, cell) => literals[cell].some((each) => now.implied(each) && !now.holds(each));
