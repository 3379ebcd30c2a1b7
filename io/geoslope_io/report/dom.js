// Elements are built with their text as text, never from markup.
const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat());
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("plan").namespaceURI, tag), attributes, children);
const swatch = ({ colour, name = "" }) => html("i", { class: `swatch ${name}`, style: `background:${colour}` });
const label = (x, y, text, anchor = "start", more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);
const path = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L");
const stroke = (d, colour, width, more = {}) => svg("path", { d, fill: "none", stroke: colour, "stroke-width": width, ...more });
const dashesOf = (band, width) => (band.name === "unproven" ? { "stroke-dasharray": `${1.5 * width + 1} ${width}` } : {});
const spaced = (name) => name.replaceAll("_", " ");
const spell = (value, decimals) => (value === null ? "" : typeof value === "number" ? value.toFixed(decimals) : value);
const trimmed = (value) => String(Number(value.toPrecision(10)));

// Math.min(...values) overflows the stack on a long road.
const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
const least = (items, measure) => items.reduce((best, item) => (measure(item) < measure(best) ? item : best));

function roundStep(atLeast) {
  const power = 10 ** Math.floor(Math.log10(atLeast));
  return [1, 2, 5, 10].find((factor) => factor * power >= atLeast) * power;
}

function ticks(low, high, most) {
  const step = roundStep((high - low) / Math.max(most, 1));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step);
}

function repaint(element, width, height, ...children) {
  element.setAttribute("viewBox", `0 0 ${width} ${height}`);
  element.style.height = `${height}px`;
  element.replaceChildren();
  for (const child of children.flat(Infinity)) element.append(child);
}

function fillSelect(select, options) {
  select.replaceChildren(...options.map(([value, text]) => html("option", { value }, text)));
  select.parentElement.hidden = options.length < 2;
}

async function unpack(element) {
  const bytes = Uint8Array.from(atob(element.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}
