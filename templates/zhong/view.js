// How `satc view` draws and describes the circuit of Zhong et al., in their paper's terms.

const hasControl = (now, cell) => now.high("active", cell) || now.high("returned", cell);
const controlAt = (now) => cells.find((cell) => hasControl(now, cell)) ?? 0;
const goesRight = (now, cell) => now.high("rightward", cell + 1);
const goesLeft = (now, cell) => now.high("leftward", cell);
const flips = (now, cell) => now.high("flips", cell);
const decides = (now, cell) => now.high("decides", cell);
const waits = (now, cell) => !goesRight(now, cell) && !goesLeft(now, cell) && !flips(now, cell);

function originOf(now, cell) {
  if (now.high("first", cell)) return "first";
  if (now.high("second", cell)) return "second";
  return now.hasValue(cell) ? "implied" : "free";
}

function stateOf(now, cell) {
  const value = { first: 1, second: 0 }[originOf(now, cell)];
  if (value === undefined) return "Init";
  return `${now.high("active", cell) ? "Active" : "Passive"} ${value}`;
}

const contradicts = (now, cell) => now.high("true", cell) && now.high("false", cell);

// The registers have what was implied a clock ago.
const causeOf = (now) => new Moment(now.clock - 1);

function describeContradiction(now) {
  return describeConflict(now, "Contradiction", (literal) => {
    const decided = now.high(literal.value ? "first" : "second", literal.cell);
    return `is ${literal.value} by ${decided ? "its decision" : sourceOf(causeOf(now), literal)}`;
  });
}

function describe(now) {
  const cell = controlAt(now);
  const name = variables[cell] ? cellName(cell) : "the idle variable";
  const decided = stateOf(now, cell) !== "Init";
  const right = now.high("sat") ? "leaves on the right" : `moves right to ${cellName(cell + 1)}`;
  const left = now.high("unsat") ? "leaves on the left" : `moves left to ${cellName(cell - 1)}`;
  const cause = now.high("conflict") ? describeContradiction(now) : `Control has come back to ${name}.`;
  if (decides(now, cell)) {
    const decision = `Control is at ${name}, which is free: its cell decides on the first value, 1.`;
    return [decision, newImplications(now)];
  }
  if (flips(now, cell)) {
    return [cause, `The cell of ${name} takes its second value, 0, and all implied values are cleared.`];
  }
  if (goesLeft(now, cell)) {
    if (!decided) return [cause, `Its cell made no decision, so control ${left}.`];
    return [cause, `Both values of ${name} have failed, so it is freed, and control ${left}.`];
  }
  if (waits(now, cell)) return [newImplications(now), `GChange is 1, so the cell of ${name} waits.`];
  if (decided) return [`Nothing changes any more and there is no contradiction, so control ${right}.`];
  return [`${name} is implied already, so control ${right}.`];
}

// The enables between the cells. Link i lies to the left of cell i.
function drawControl(svg, live, { gaps, top }) {
  gaps.forEach(([from, to], link) => {
    const rightward = live.state(draw(svg, "g", { class: "enable" }), (now) => now.high("rightward", link));
    const leftward = live.state(draw(svg, "g", { class: "enable" }), (now) => now.high("leftward", link));
    if (link > 0) {
      path(rightward, `M${from} ${top + 22}H${to - 6}`);
      arrowhead(rightward, to, top + 22, 0);
    }
    if (link < cells.length) {
      path(leftward, `M${to} ${top + 44}H${from + 6}`);
      arrowhead(leftward, from, top + 44, 180);
    }
    if (link === 0) label(leftward, (from + to) / 2, top + 33, "UNSAT", "small");
    if (link === cells.length) label(rightward, (from + to) / 2, top + 37, "SAT", "small");
    if (link > 0 && link < cells.length && to - from > 30) {
      label(rightward, (from + to) / 2, top + 9, "E_or", "small");
      label(leftward, (from + to) / 2, top + 55, "E_ol", "small");
    }
  });
}

const design = {
  buses: [
    { name: "GContra", signal: "conflict", style: "conflict", drives: contradicts },
    { name: "GChange", signal: "unsettled", style: "change", drives: awaitsValue },
    { name: "Clear", signal: "clear", style: "clear" },
  ],
  controlName: () => "control",
  tokenMeans: "control is here",
  drawControl,
  hasControl,
  contradicts,
  causeOf,
  originOf,
  footnote: () => "",
  focus: controlAt,
  depth: (now) => controlAt(now) + 1,
  describe,
  stateOf,
  states: {
    "Init": [180, 84],
    "Active 1": [70, 184],
    "Active 0": [250, 184],
    "Passive 1": [70, 300],
    "Passive 0": [290, 300],
  },
  // Each is [from state, curve, label, position of the label, condition].
  transitions: [
    ["Init", "M152 68C120 20 176 20 168 66", "E_il, implied / E_or", [80, 36], goesRight],
    ["Init", "M192 66C184 20 240 20 208 68", "E_ir / E_ol", [254, 36], goesLeft],
    ["Init", "M148 100C120 120 100 140 82 166", "E_il, free", [94, 110], decides],
    ["Active 1", "M30 174C0 140 60 124 52 166", "GChange", [36, 130], waits],
    ["Active 1", "M114 184C150 184 170 184 205 184", "GContra", [158, 173], flips],
    ["Active 1", "M62 201C62 230 62 250 62 282", "settled / E_or", [108, 224], goesRight],
    ["Passive 1", "M108 290C150 270 190 240 222 202", "E_ir", [134, 262], flips],
    ["Active 0", "M262 167C256 124 316 140 286 170", "GChange", [292, 128], waits],
    ["Active 0", "M238 167C226 140 212 120 196 102", "GContra / E_ol", [172, 140], goesLeft],
    ["Active 0", "M268 201C274 230 280 250 286 282", "settled / E_or", [234, 258], goesRight],
    ["Passive 0", "M320 284C372 170 350 84 225 84", "E_ir / E_ol", [268, 73], goesLeft],
  ],
  machineSize: [360, 326],
};
