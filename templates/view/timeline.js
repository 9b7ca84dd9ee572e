// The whole search at a glance, under the slider.

const moments = range(cycles).map((index) => new Moment(index + 1));
const conflictClocks = moments.filter((now) => now.high("conflict")).map((now) => now.clock);
const decisionClocks = moments.filter((now) => now.cellsWith("decides").length).map((now) => now.clock);

// Returns a function that moves the cursor.
function drawTimeline() {
  const svg = byId("plot");
  const [floor, height] = [34, 44];
  svg.setAttribute("viewBox", `0 0 ${cycles || 1} ${height}`);
  const depths = moments.map(design.depth);
  const step = (floor - 2) / Math.max(3, ...depths);
  const outline = depths.map((depth) => `V${(floor - 1 - depth * step).toFixed(1)}h1`).join("");
  path(svg, `M0 ${floor}${outline}V${floor}z`, "depth");
  path(svg, conflictClocks.map((clock) => `M${clock - 0.5} ${floor + 2}V${height}`).join(""), "ticks");
  const cursor = path(svg, "", "cursor");
  return (now) => cursor.setAttribute("d", `M${now.clock - 0.5} 0V${floor - 1}`);
}
