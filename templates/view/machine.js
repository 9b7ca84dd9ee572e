// The state diagram of one cell.

// Returns a function that highlights a cell's state and transition.
function drawMachine() {
  const svg = blank("machine", ...design.machineSize);
  const live = new Live();
  let cell, present;

  for (const [from, curve, text, place, isTaken] of design.transitions) {
    const group = draw(svg, "g", { class: "transition" });
    live.state(group, (now) => from === present && isTaken(now, cell));
    const line = path(group, curve);
    const length = line.getTotalLength();
    const [neck, tip] = [line.getPointAtLength(length - 6), line.getPointAtLength(length)];
    line.setAttribute("stroke-dasharray", `${length - 5} ${length}`); // It ends inside its head.
    arrowhead(group, tip.x, tip.y, (Math.atan2(tip.y - neck.y, tip.x - neck.x) * 180) / Math.PI);
    label(group, ...place, text);
  }
  for (const [name, [x, y]] of Object.entries(design.states)) {
    const group = live.state(draw(svg, "g", { class: "state" }), () => name === present);
    draw(group, "rect", { x: x - 44, y: y - 17, width: 88, height: 34, rx: 17 });
    label(group, x, y, name);
  }

  return (now, chosen) => {
    [cell, present] = [chosen, design.stateOf(now, chosen)];
    svg.setAttribute("aria-label", `${cellName(cell)} is in the state ${present}`);
    live.show(now);
  };
}
