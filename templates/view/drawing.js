// Helpers that create SVG elements, and update them for each clock.

const byId = (id) => document.getElementById(id);

function draw(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const path = (parent, d, style = "") => draw(parent, "path", { d, class: style });

// What follows an underscore is a subscript.
function label(parent, x, y, text, style = "") {
  const element = draw(parent, "text", { x, y, class: style });
  text.split(/_(\w+)/).forEach((part, place) => {
    const dy = place % 2 ? 3 : place ? -3 : 0;
    draw(element, "tspan", { dy, class: place % 2 ? "subscript" : "" }, part);
  });
  return element;
}

// The arrow's tip is at x, y. An angle of 0 points right, and 90 down.
function arrowhead(parent, x, y, angle) {
  const transform = `translate(${x} ${y}) rotate(${angle})`;
  return draw(parent, "path", { d: "M0 0l-7 -4v8z", transform, class: "head" });
}

function blank(id, width, height) {
  const svg = byId(id);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  return svg;
}

// The parts of a drawing that depend on the moment. The style sheet gives each state its look.
class Live {
  updates = [];

  state(element, stateAt) {
    this.updates.push((now) => {
      const state = String(stateAt(now));
      if (element.dataset.state !== state) element.dataset.state = state;
    });
    return element;
  }

  text(element, textAt) {
    this.updates.push((now) => {
      const text = textAt(now);
      if (element.textContent !== text) element.textContent = text;
    });
    return element;
  }

  show(now) {
    for (const update of this.updates) update(now);
  }
}
