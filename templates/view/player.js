// The present clock, and the buttons and keys that move it.

const FIRST = Math.min(1, cycles);

let clock = FIRST;
let timer = null;

const chosenCell = () => (byId("cell").value === "" ? null : Number(byId("cell").value));
const drawCircuit = () => new Circuit(chooseCell, (cell) => cell === chosenCell());

let circuit = drawCircuit();
const showMachine = drawMachine();
const moveCursor = drawTimeline();

const after = (clocks) => clocks.find((each) => each > clock) ?? clock;
const before = (clocks) => clocks.findLast((each) => each < clock) ?? clock;

// Where each button leads.
const TARGETS = {
  "start": () => FIRST,
  "back": () => Math.max(clock - 1, FIRST),
  "next": () => Math.min(clock + 1, cycles),
  "end": () => cycles,
  "next-decision": () => after(decisionClocks),
  "next-conflict": () => after(conflictClocks),
};
const KEYS = {
  Home: TARGETS.start,
  ArrowLeft: TARGETS.back,
  ArrowRight: TARGETS.next,
  End: TARGETS.end,
  d: TARGETS["next-decision"],
  c: TARGETS["next-conflict"],
  D: () => before(decisionClocks),
  C: () => before(conflictClocks),
};

// The gates worth a look are those behind a conflict, or else behind a new value.
function impliedCell(now) {
  const matters = now.high("conflict") ? design.contradicts : awaitsValue;
  return cells.find((cell) => matters(now, cell));
}

function show(target = clock) {
  clock = target;
  const now = new Moment(clock);
  const cell = chosenCell() ?? design.focus(now);
  const implied = chosenCell() ?? impliedCell(now) ?? cell;
  circuit.show(now, cell);
  showMachine(now, cell);
  showGates(now, implied);
  moveCursor(now);
  byId("machine-name").textContent = cellName(cell);
  byId("gates-name").textContent = cellName(implied);
  byId("sentence").textContent = sentenceAt(now);
  byId("clock").textContent = `Clock ${clock} of ${cycles}`;
  byId("slider").value = clock;
  // Not `disabled`, which would take the keyboard's focus away.
  for (const [id, leadsTo] of Object.entries(TARGETS)) byId(id).ariaDisabled = leadsTo() === clock;
}

function chooseCell(cell) {
  byId("cell").value = cell === chosenCell() ? "" : cell;
  show();
}

function setPlaying(playing) {
  clearInterval(timer);
  timer = playing ? setInterval(tick, 1000 / byId("speed").value) : null;
  byId("play").textContent = playing ? "Pause" : "Play";
  byId("sentence").ariaLive = playing ? "off" : "polite";
}

function tick() {
  show(TARGETS.next());
  if (clock === cycles) setPlaying(false);
}

function togglePlaying() {
  if (!timer && clock === cycles) show(FIRST);
  setPlaying(!timer);
}

function go(target) {
  setPlaying(false);
  show(target);
}

// page.html#12 opens at clock 12.
function goToAddress() {
  go(clamp(parseInt(location.hash.slice(1), 10) || FIRST, FIRST, cycles));
}

function onKey(event) {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  const isLetter = event.key.length === 1;
  // A menu has its own use for every key, and the diagram scrolls by the arrows.
  if (event.target.matches("select") || (!isLetter && event.target.matches("#circuit:focus-visible"))) return;
  if (event.key.toLowerCase() === "p") togglePlaying();
  else if (event.key in KEYS) go(KEYS[event.key]());
  else return;
  event.preventDefault();
}

drawLegend();
for (const cell of cells) draw(byId("cell"), "option", { value: cell }, cellName(cell));
Object.assign(byId("slider"), { min: FIRST, max: cycles });
// The ends of the slider lie in the middles of the first and the last clock.
byId("slider").style.setProperty("--inset", `${50 / (cycles || 1)}%`);

for (const [id, leadsTo] of Object.entries(TARGETS)) byId(id).addEventListener("click", () => go(leadsTo()));
byId("play").addEventListener("click", togglePlaying);
byId("speed").addEventListener("change", () => setPlaying(Boolean(timer)));
byId("slider").addEventListener("input", (event) => go(Number(event.target.value)));
byId("cell").addEventListener("change", () => show());
document.addEventListener("keydown", onKey);
addEventListener("hashchange", goToAddress);

// A phone resizes the window whenever its address bar slides away.
let drawnFor = innerWidth;
addEventListener("resize", () => {
  if (drawnFor === innerWidth) return;
  drawnFor = innerWidth;
  circuit = drawCircuit();
  show();
});
goToAddress();
