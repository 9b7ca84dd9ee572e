// The whole circuit: the global signals, the row of cells, two wires down from each, and the clauses
// across them. It is four drawings, so that the cells and the clauses' names stay while it scrolls.

const BUS_PITCH = 17;
const CELL_TOP = 72;
const CELL_HEIGHT = 66;
const HEAD_HEIGHT = 178;
const MARGIN = 46;
const NARROWEST_PITCH = 44;
const LETTER_WIDTH = 7;
const ORIGIN_NAMES = { free: "free", first: "1st", second: "2nd", implied: "impl." };

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

// One mark for each state. The style sheet shows the one that applies.
function drawTap(parent, x, y) {
  const tap = draw(parent, "g", { class: "tap", transform: `translate(${x} ${y})` });
  draw(tap, "circle", { r: 4 });
  path(tap, "M-3.5 -3.5l7 7m0 -7l-7 7", "cross");
  path(tap, "M0 -7l6.5 12h-13z", "triangle");
  return tap;
}

// The cell with control has its name on a filled tab.
const drawToken = (parent, x, y, width, height) =>
  path(parent, `M${x} ${y + height}V${y + 6}q0 -6 6 -6h${width - 12}q6 0 6 6V${y + height}z`, "token");

function tapState(now, tap) {
  const isCause = design.contradicts(now, tap.literal.cell) && design.causeOf(now).high(...tap.wire);
  return isCause ? "conflict" : now.stateOf(tap);
}

function rowState(now, row) {
  const states = row.taps.map((tap) => tapState(now, tap));
  if (states.includes("conflict")) return "conflict";
  if (states.includes("implies")) return "implies";
  if (row.kind === "constraint") return "open";
  return row.kind === "tautology" || states.includes("one") || states.includes("keeps") ? "done" : "open";
}

class Circuit {
  constructor(choose, isChosen) {
    this.frame = byId("circuit");
    this.live = new Live();
    const room = this.frame.offsetWidth - 16; // for a scroll bar
    const longest = Math.max(0, ...rows.map((row) => rowText(row).length));
    const named = clamp(62 + longest * LETTER_WIDTH, 96, 230);
    const leavesRoom = named + 2 * MARGIN + NARROWEST_PITCH * Math.min(cells.length, 5) <= room + 30;
    this.labelWidth = leavesRoom ? named : 80;
    this.pitch = Math.floor(clamp((room - this.labelWidth - 2 * MARGIN) / cells.length, NARROWEST_PITCH, 190));
    this.cellWidth = Math.min(this.pitch - 10, 14 + this.pitch / 2);
    const forRows = parseFloat(getComputedStyle(this.frame).maxHeight) - HEAD_HEIGHT - 28;
    this.rowHeight = clamp(Math.floor(forRows / rows.length), 18, 36);
    this.width = 2 * MARGIN + this.pitch * cells.length;
    this.height = this.rowHeight * rows.length + 10;

    const head = blank("cells", this.width, HEAD_HEIGHT);
    this.drawBuses(blank("corner", this.labelWidth, HEAD_HEIGHT), head);
    design.drawControl(head, this.live, { gaps: this.gaps(), top: CELL_TOP });
    for (const cell of cells) this.drawCell(head, cell, choose, isChosen);
    this.drawLabels(blank("labels", this.labelWidth, this.height));
    this.drawNetwork(blank("network", this.width, this.height), head);
  }

  cellX(cell) {
    return MARGIN + this.pitch * (cell + 0.5);
  }

  wireX(literal) {
    return this.cellX(literal.cell) + (literal.value ? -1 : 1) * Math.max(this.cellWidth / 4, 9);
  }

  rowY(row) {
    return this.rowHeight * (row.index + 0.5) + 2;
  }

  // The horizontal spans between neighbouring cells, and beyond both ends of the row.
  gaps() {
    const half = this.cellWidth / 2;
    return range(cells.length + 1).map((link) => [
      link ? this.cellX(link - 1) + half : 4,
      link < cells.length ? this.cellX(link) - half : this.width - 4,
    ]);
  }

  drawBuses(corner, head) {
    const { live } = this;
    const right = this.labelWidth - 4;
    design.buses.forEach(({ name, signal, style, drives }, place) => {
      const y = 10 + place * BUS_PITCH;
      const isHigh = (now) => now.high(signal);
      const caption = live.state(label(corner, right, y, "", `bus-name ${style}`), isHigh);
      live.text(caption, (now) => `${name} ${Number(isHigh(now))}`);
      for (const cell of cells) {
        const x = this.cellX(cell) + Math.max(this.cellWidth / 4, 12) * (place - 1);
        const stub = draw(head, "g", { class: `stub ${style}` });
        live.state(stub, (now) => isHigh(now) && (!drives || drives(now, cell)));
        path(stub, `M${x} ${y}V${CELL_TOP}`);
        draw(stub, "circle", { cx: x, cy: y, r: 2.5 });
        if (!drives) arrowhead(stub, x, CELL_TOP, 90);
      }
      live.state(path(head, `M0 ${y}H${this.width - 4}`, `wire ${style}`), isHigh);
    });
    live.text(label(corner, right, CELL_TOP + CELL_HEIGHT / 2, "", "side"), design.controlName);
    label(corner, right, HEAD_HEIGHT - 9, "literals", "side");
  }

  drawCell(head, cell, choose, isChosen) {
    const { live, cellWidth } = this;
    const x = this.cellX(cell);
    const origin = (now) => design.originOf(now, cell);
    const box = { x: x - cellWidth / 2, y: CELL_TOP, width: cellWidth, height: CELL_HEIGHT, rx: 7 };
    const group = draw(head, "g", { class: "cell" });
    group.addEventListener("click", () => choose(cell));
    live.state(group, (now) => {
      const marks = [origin(now)];
      if (design.hasControl(now, cell)) marks.push("control");
      if (now.high("conflict") && design.contradicts(now, cell)) marks.push("conflict");
      if (isChosen(cell)) marks.push("chosen");
      return marks.join(" ");
    });
    draw(group, "rect", box);
    drawToken(group, box.x, CELL_TOP, cellWidth, 20);
    label(group, x, CELL_TOP + 11, cellName(cell), "name");
    live.text(label(group, x, CELL_TOP + 32, "", "value"), (now) => valueOf(now, cell));
    live.text(label(group, x, CELL_TOP + 47, "", "small"), (now) => ORIGIN_NAMES[origin(now)]);
    live.text(label(group, x, CELL_TOP + 58, "", "small"), (now) => design.footnote(now, cell));
  }

  drawLabels(svg) {
    const letters = Math.floor((this.labelWidth - 50) / LETTER_WIDTH);
    this.cutsLabels = letters < 5 || rows.some((row) => rowText(row).length > letters);
    const MARKS = { conflict: "!", implies: "▲", done: "✓", open: "" };
    for (const row of rows) {
      const [y, text] = [this.rowY(row), rowText(row)];
      const group = this.live.state(draw(svg, "g", { class: "row" }), (now) => rowState(now, row));
      draw(group, "title", {}, `${capital(rowName(row))}: ${text}`);
      this.drawBand(group, y, this.labelWidth);
      this.live.text(label(group, 8, y, "", "mark"), (now) => MARKS[group.dataset.state]);
      label(group, 38, y, row.kind === "constraint" ? rowCode(row) : `${row.number ?? "A"}`, "number");
      if (letters < 5) continue;
      label(group, 46, y, text.length > letters ? `${text.slice(0, letters - 1)}…` : text, "formula");
    }
  }

  drawBand(group, y, width) {
    const height = this.rowHeight - 2;
    draw(group, "rect", { y: y - height / 2, width, height, class: "band" });
  }

  drawNetwork(svg, head) {
    const { live } = this;
    const [bands, wires, risers, taps] = range(4).map(() => draw(svg, "g"));
    for (const literal of literals.flat()) this.drawLiteral(literal, head, wires, risers);
    for (const row of rows) {
      const y = this.rowY(row);
      const group = live.state(draw(bands, "g", { class: "row" }), (now) => rowState(now, row));
      this.drawBand(group, y, this.width);
      if (!row.taps.length) {
        label(group, 4, y, "always true", "formula");
        continue;
      }
      const marked = row.taps.filter((tap) => !tap.isOverflow);
      const ends = marked.map((tap) => this.wireX(tap.literal));
      path(group, `M0 ${y}H${Math.min(...ends)}`, "leader");
      path(group, `M${Math.min(...ends) - 10} ${y}H${Math.max(...ends) + 10}`, "clause");
      marked.forEach((tap, place) => live.state(drawTap(taps, ends[place], y), (now) => tapState(now, tap)));
    }
  }

  // A new implication is drawn as a second wire, from its lowest clause up into the cell.
  drawLiteral(literal, head, wires, risers) {
    const { live } = this;
    const [x, bottom] = [this.wireX(literal), CELL_TOP + CELL_HEIGHT];
    const holds = (now) => now.holds(literal);
    live.state(path(head, `M${x} ${bottom}V${HEAD_HEIGHT - 18}`, "wire"), holds);
    const name = this.pitch > 88 ? literalName(literal) : literal.value ? "x" : "¬x";
    live.state(label(head, x, HEAD_HEIGHT - 9, name, "literal"), holds);
    live.state(path(wires, `M${x} 0V${this.height}`, "wire"), holds);

    const isNew = (now) => now.implied(literal) && !holds(now);
    const riserState = (now) => {
      if (!isNew(now)) return false;
      if (now.reasonsFor(literal).some((tap) => tapState(now, tap) === "conflict")) return "conflict";
      return now.high("clear") ? "dropped" : true;
    };
    const side = x + (literal.value ? -1 : 1) * Math.max(this.cellWidth / 5.5, 7);
    const tip = live.state(draw(head, "g", { class: "riser" }), riserState);
    path(tip, `M${side} ${HEAD_HEIGHT}V${bottom + 6}`);
    arrowhead(tip, side, bottom, -90);
    head.prepend(tip);
    const riser = path(live.state(draw(risers, "g", { class: "riser" }), riserState), "");
    live.updates.push((now) => {
      if (!isNew(now)) return;
      const turns = now.reasonsFor(literal).map((tap) => `M${x} ${this.rowY(tap.row)}H${side}V0`);
      riser.setAttribute("d", turns.join(""));
    });
  }

  // Scrolls only if the cell, or every clause that is active, is out of sight.
  show(now, cell) {
    this.live.show(now);
    const { frame } = this;
    const [across, down] = [frame.clientWidth - this.labelWidth, frame.clientHeight - HEAD_HEIGHT];
    const isIn = (place, start, room, edge) => place >= start + edge && place <= start + room - edge;
    const x = this.cellX(cell);
    if (!isIn(x, frame.scrollLeft, across, this.pitch / 2)) frame.scrollLeft = x - across / 2;
    const busyState = now.high("conflict") ? "conflict" : "implies";
    const busy = rows.filter((row) => rowState(now, row) === busyState);
    if (busy.length && !busy.some((row) => isIn(this.rowY(row), frame.scrollTop, down, 8))) {
      frame.scrollTop = this.rowY(busy[0]) - down / 3;
    }
    this.spellOut(busy);
  }

  // Lists the active clauses below a drawing that cannot show the text of every clause at once.
  spellOut(busy) {
    const line = byId("at-work");
    line.hidden = !this.cutsLabels && this.frame.scrollHeight <= this.frame.clientHeight;
    const named = busy.map((row) => `${rowName(row)} (${rowText(row)})`);
    line.textContent = `Active: ${listed(named) || "no clause"}.`;
  }
}

function drawLegend() {
  const entry = (text) => {
    const item = draw(byId("legend"), "li");
    const svg = document.createElementNS(byId("cells").namespaceURI, "svg");
    svg.setAttribute("viewBox", "-10 -9 20 18");
    item.append(svg, text);
    return svg;
  };
  drawToken(entry(design.tokenMeans), -9, -6, 18, 12).classList.add("shown");
  path(entry("a wire at 1"), "M-10 0h20", "wire").dataset.state = true;
  const taps = {
    free: "a free literal",
    one: "is 1",
    zero: "is 0",
    implies: "is newly implied",
    keeps: "stays implied",
    conflict: "causes the conflict",
    dropped: "is implied, but cleared by backtracking",
  };
  for (const [state, text] of Object.entries(taps)) drawTap(entry(text), 0, 0).dataset.state = state;
  label(entry("a satisfied clause"), 0, 0, "✓");
}
