// Names, and the phrases that the architectures' scripts share.

const MOST_NAMED = 4;

const cellName = (cell) => (variables[cell] ? `x${variables[cell]}` : "idle");
const literalName = (literal) => (literal.value ? "" : "¬") + cellName(literal.cell);
const assignment = (literal) => `${cellName(literal.cell)}\u00a0=\u00a0${literal.value}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);

const joined = (items) => new Intl.ListFormat("en-GB").format(items);

function listed(items) {
  const more = items.length - MOST_NAMED;
  return joined(more > 1 ? [...items.slice(0, MOST_NAMED), `${more} more`] : items);
}

function rowText(row) {
  if (row.kind === "assumption") return `${literalName(row.taps[0].literal)}, assumed`;
  if (row.kind === "empty") return "empty";
  if (row.kind === "constraint") return row.text;
  return row.written.map((each) => (each < 0 ? `¬x${-each}` : `x${each}`)).join(" + ");
}

// As in the names of the Verilog's wires.
const rowCode = (row) => `${row.kind === "constraint" ? "k" : "c"}${row.number}`;

function rowName(row) {
  if (row.kind === "assumption") return "an assumption";
  if (row.kind === "constraint") return `constraint\u00a0${row.number}`;
  return `${row.kind === "empty" ? "the empty " : ""}clause\u00a0${row.number}`;
}

// Only the idle cell is implied without a row.
function sourceOf(now, literal) {
  return listed([...new Set(now.reasonsFor(literal).map((tap) => rowName(tap.row)))]) || "its wiring";
}

// The implications that the registers do not have yet, each by its first reason.
function newImplications(now) {
  const byReason = new Map();
  for (const literal of literals.flat()) {
    if (!now.implied(literal) || now.holds(literal)) continue;
    const [tap] = now.reasonsFor(literal);
    const reason = tap ? rowName(tap.row) : "the wiring";
    byReason.set(reason, [...(byReason.get(reason) ?? []), assignment(literal)]);
  }
  const phrases = [...byReason].map(([reason, values]) => `${reason} implies ${listed(values)}`);
  const more = phrases.length - MOST_NAMED;
  if (more > 1) phrases.splice(MOST_NAMED, more, `${more} more imply other values`);
  return phrases.length ? `${capital(joined(phrases))}.` : "";
}

// Of the cells in a conflict, the first is explained and the others are named.
function describeConflict(now, title, explain) {
  const [first, ...others] = cells.filter((cell) => design.contradicts(now, cell));
  const [one, zero] = literals[first].map(explain);
  const more = others.length ? ` (likewise ${listed(others.map(cellName))})` : "";
  return `${title}: ${cellName(first)} ${one}, but ${zero}${more}.`;
}

function valueOf(now, cell) {
  const [one, zero] = literals[cell].map((literal) => now.holds(literal));
  return one && zero ? "1 0" : one ? "1" : zero ? "0" : "–";
}

function sentenceAt(now) {
  if (!cycles) return "The circuit was not started. The note below says why.";
  const assumed = rows.some((row) => row.kind === "assumption");
  const ending = {
    SAT: "The formula is satisfied.",
    UNSAT: `The formula is unsatisfiable${assumed ? " under the assumptions" : ""}.`,
    UNKNOWN: "The trace is cut off here, and the search is not over.",
  };
  return [...design.describe(now), now.clock === cycles && ending[status]].filter(Boolean).join(" ");
}
