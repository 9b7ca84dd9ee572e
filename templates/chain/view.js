// How `satc view` draws and describes the chain circuit.

const PRIORITIES = ["bothInReduced", "inReduced", "inOpen"];

const decides = (now, cell) => now.high("decides", cell);
const flips = (now, cell) => now.high("flips", cell);
const isFreed = (now, cell) => now.high("undone", cell) && !flips(now, cell);
const isImplied = (now, cell) => now.high("updated", cell) && !decides(now, cell);
const priorityOf = (now, cell) => PRIORITIES.findIndex((signal) => now.high(signal, cell)) + 1;

// No register tells a second value from an implied one, but the clock that set it does.
function originOf(now, cell) {
  if (!now.hasValue(cell)) return "free";
  if (now.high("first", cell)) return "first";
  return flips(now.lastHigh("undone", cell), cell) ? "second" : "implied";
}

// A value gets its tag a clock late. Until then it is of the present level.
function levelOf(now, cell) {
  if (now.high("fresh", cell)) return now.number("level");
  return now.number("tags", range(toggles.level.length).map((bit) => bit * cells.length + cell));
}

function contradicts(now, cell) {
  return literals[cell].every((literal) => now.holds(literal) || now.implied(literal));
}

function describeClash(now) {
  const broken = rows.filter((row) => row.taps.some((tap) => tap.isOverflow && now.high(...tap.wire)));
  if (broken.length) {
    return `Conflict: ${listed(broken.map(rowName))} can no longer hold, which implies both values of a variable.`;
  }
  return describeConflict(now, "Conflict", (literal) => {
    if (now.holds(literal)) return `is ${literal.value} already`;
    return `must be ${literal.value} by ${sourceOf(now, literal)}`;
  });
}

function describe(now) {
  const level = now.number("level");
  if (now.high("unsat")) return [describeClash(now), "There is no decision to backtrack to."];
  if (now.high("clear")) {
    const [cell] = now.cellsWith("flips");
    const freed = cells.filter((each) => isFreed(now, each) && now.hasValue(each)).map(cellName);
    const second = now.high("true", cell) ? 0 : 1;
    return [
      describeClash(now),
      `The search backtracks from level ${level}: ${cellName(cell)} takes its second value, ${second}` +
        (freed.length ? `, which frees ${listed(freed)}.` : "."),
    ];
  }
  if (now.high("sat")) return [`Nothing more is implied, and no ${constraints.length ? "rule" : "clause"} is left open.`];
  const [cell] = now.cellsWith("decides");
  if (cell === undefined) return [newImplications(now), "No decision is made until the implications have settled."];
  return [
    `Nothing more is implied, and ${cellName(cell)} is the leftmost variable of the highest priority.`,
    `Its cell decides on the first value, ${now.high("decidesFalse") ? 0 : 1}, and opens level ${level + 1}.`,
  ];
}

// The arbiter's chain runs from the left as far as the cell that it picks.
function drawControl(svg, live, { gaps, top }) {
  gaps.slice(0, -1).forEach(([from, to], link) => {
    const reached = (now) => now.cellsWith("decides").some((cell) => cell >= link);
    const arrow = live.state(draw(svg, "g", { class: "enable" }), reached);
    path(arrow, `M${from} ${top + 33}H${to - 6}`);
    arrowhead(arrow, to, top + 33, 0);
    if (link === 0) label(arrow, (from + to) / 2, top + 21, "pick", "small");
  });
}

function footnote(now, cell) {
  if (now.hasValue(cell)) return `L${levelOf(now, cell)}`;
  return priorityOf(now, cell) && !now.high("unsettled") ? `P${priorityOf(now, cell)}` : "";
}

const STATE_NAMES = { free: "Free", first: "1st value", second: "2nd value", implied: "Implied" };

const design = {
  buses: [
    { name: "Conflict", signal: "conflict", style: "conflict", drives: contradicts },
    { name: "Change", signal: "unsettled", style: "change", drives: awaitsValue },
    { name: "Backtrack", signal: "clear", style: "clear" },
  ],
  controlName: (now) => `level ${now.number("level")}`,
  tokenMeans: "this cell decides or flips",
  drawControl,
  hasControl: (now, cell) => decides(now, cell) || flips(now, cell),
  contradicts,
  causeOf: (now) => now,
  originOf,
  footnote,
  focus: (now) => now.cellsWith("updated")[0] ?? cells.find((cell) => contradicts(now, cell)) ?? 0,
  depth: (now) => now.number("level"),
  describe,
  stateOf: (now, cell) => STATE_NAMES[originOf(now, cell)],
  states: {
    "Free": [70, 50],
    "Implied": [290, 50],
    "1st value": [70, 180],
    "2nd value": [290, 180],
  },
  // Each is [from state, curve, label, position of the label, condition].
  transitions: [
    ["Free", "M112 42C150 26 210 26 247 42", "a clause implies it", [180, 18], isImplied],
    ["Implied", "M248 58C210 72 150 72 113 58", "its level is undone", [200, 81], isFreed],
    ["Free", "M62 67C62 100 62 130 62 162", "picked", [38, 114], decides],
    ["1st value", "M114 180C160 180 200 180 245 180", "its level is undone", [180, 194], flips],
    ["2nd value", "M264 163C200 140 130 110 92 68", "its level is undone", [246, 122], isFreed],
  ],
  machineSize: [360, 210],
};
