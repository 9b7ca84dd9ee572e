// The gates behind one cell: for each of its literals, an AND for each clause, an OR and a register.

const GATE_PITCH = 26;
const MOST_GATES = 5;
const MOST_INPUTS = 3;
const [AND_X, OR_X, REGISTER_X, GATES_WIDTH] = [168, 232, 278, 360];

// If there is no room for every gate, those whose output is 1 are shown first.
function gatesToShow(now, literal) {
  const kept = [...new Set([...now.reasonsFor(literal), ...literal.taps])].slice(0, MOST_GATES);
  return literal.taps.filter((tap) => kept.includes(tap));
}

function drawWire(svg, d, isHigh, style = "") {
  path(svg, d, `wire ${style}`).dataset.state = isHigh;
}

function drawAnd(svg, now, tap, y) {
  const { row } = tap;
  if (row.number) label(svg, 0, y, rowCode(row), "small formula");
  const others = row.kind === "clause" ? row.taps.filter((each) => each !== tap) : [];
  const text = label(svg, AND_X - 14, y, "", "inputs");
  others.slice(0, MOST_INPUTS).forEach((other, place) => {
    const input = opposite(other.literal);
    if (place) draw(text, "tspan", {}, " · ");
    draw(text, "tspan", { class: "literal", "data-state": now.holds(input) }, literalName(input));
  });
  if (others.length > MOST_INPUTS) draw(text, "tspan", {}, " …");
  if (row.kind === "constraint") text.textContent = tap.isOverflow ? "over its bound" : "its other literals";
  else if (!others.length) text.textContent = row.kind === "assumption" ? "assumed" : "always";
  const isHigh = now.high(...tap.wire);
  drawWire(svg, `M${AND_X - 10} ${y}h10`, isHigh);
  const outline = row.kind === "constraint" ? "h20v18h-20z" : "h11a9 9 0 0 1 0 18h-11z";
  path(svg, `M${AND_X} ${y - 9}${outline}`, "gate").dataset.state = isHigh;
}

function drawImplication(svg, now, literal, top) {
  const taps = gatesToShow(now, literal);
  const hidden = literal.taps.length - taps.length;
  const lines = Math.max(taps.length + (hidden > 0), 2);
  const y = top + (lines * GATE_PITCH) / 2;
  taps.forEach((tap, place) => {
    const step = place - (taps.length + (hidden > 0) - 1) / 2;
    const [from, to] = [y + step * GATE_PITCH, y + step * 5];
    const bend = OR_X - 26 + Math.abs(step) * 6;
    drawWire(svg, `M${AND_X + 20} ${from}H${bend}V${to}H${OR_X + 8}`, now.high(...tap.wire), "change");
    drawAnd(svg, now, tap, from);
  });
  if (hidden) label(svg, AND_X + 20, top + (lines - 0.5) * GATE_PITCH, `and ${hidden} more`, "side");
  if (!taps.length) label(svg, AND_X + 20, y, `no clause has ${literalName(literal)}`, "side");

  const [implied, holds] = [now.implied(literal), now.holds(literal)];
  drawWire(svg, `M${OR_X + 28} ${y}H${REGISTER_X}`, implied, "change");
  path(svg, `M${OR_X} ${y - 17}q22 0 30 17q-8 17 -30 17q10 -17 0 -34z`, "gate").dataset.state = implied;
  drawWire(svg, `M${REGISTER_X + 34} ${y}H${GATES_WIDTH}`, holds);
  path(svg, `M${REGISTER_X} ${y - 18}h34v40h-34zm0 29l6 4l-6 4`, "gate register");
  label(svg, REGISTER_X + 18, y, `${Number(holds)}`, "value");
  label(svg, GATES_WIDTH - 23, y - 12, literalName(literal), "literal").dataset.state = holds;
  return top + lines * GATE_PITCH + 12;
}

function showGates(now, cell) {
  const lines = (literal) => clamp(literal.taps.length, 2, MOST_GATES + 1);
  const [one, zero] = literals[cell];
  const svg = blank("gates", GATES_WIDTH, (lines(one) + lines(zero)) * GATE_PITCH + 14);
  drawImplication(svg, now, zero, drawImplication(svg, now, one, 0));
  const sentences = literals[cell].map((literal) => {
    const source = now.implied(literal) ? `implied by ${sourceOf(now, literal)}` : "not implied";
    return `${literalName(literal)} is ${source}`;
  });
  svg.setAttribute("aria-label", sentences.join("; "));
}
