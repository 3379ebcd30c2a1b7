// What is chosen, and keeping every view in step with it.
const data = await unpack(byId("data"));
const perSection = 2 * data.scenarios.length;
const rows = data.rows.map((values, index) => {
  const row = Object.fromEntries(data.fields.map(([name], column) => [name, values[column]]));
  return Object.assign(row, { kinds: row.warning_kinds, band: data.bands[values.at(-1)], section: Math.floor(index / perSection), layer: (index % perSection) >> 1 });
});
const rowsOf = (section) => rows.slice(section * perSection, (section + 1) * perSection);
const urgency = (row) => (row.fos === null ? Infinity : ["below", "unproven", "meets"].indexOf(row.verdict) - 1 / (1 + row.fos / row.target_fos));
const [packElements, packs] = [document.querySelectorAll(".pack"), new Map()];
const GOVERNING = -1;

const view = {
  zoom: 1,
  quantity: "fos",

  show(layer) {
    byId("scenario").value = layer;
    this.layer = layer;
    this.shown = rows.filter((row) => (layer === GOVERNING ? row.governing : row.layer === layer));
  },

  // The shown rows are two to a section, left then right.
  goTo(section) {
    return this.shown[2 * section] && this.choose(this.shown[2 * section + (this.row.side === "right")]);
  },

  async choose(row, recentre = false) {
    this.row = row;
    byId("route").value = routes.indexOf(row.route);
    byId("previous").disabled = row.section === 0;
    byId("next").disabled = row.section === data.lines.length - 1;
    plan.follow(recentre);
    chart.follow(recentre);
    long.follow();
    const number = Math.floor(row.section / data.pack);
    if (!packs.has(number)) packs.set(number, unpack(packElements[number]));
    const { drawing, words } = (await packs.get(number))[row.section % data.pack][row.layer];
    if (this.row !== row) return;
    const sides = rowsOf(row.section).filter((other) => other.layer === row.layer);
    byId("section-title").textContent = `Section ${row.section_id}${data.scenarios.length > 1 ? `, ${row.scenario}` : ""}`;
    section.show(drawing);
    byId("doubts").replaceChildren(...describeDoubts(data, sides));
    byId("sides").replaceChildren(...sides.map((side) => describeSide(data, side, words[side.side])));
  },

  async reveal(row) {
    if (!this.shown.includes(row)) this.show(row.layer);
    await this.choose(row);
    byId("detail").scrollIntoView({ block: "nearest" });
  },
};

const routes = [...new Set(rows.map((row) => row.route))];
const [plan, chart] = [makePlan(data, view), makeChart(data, view)];
const [section, long] = [makeSection(data, view), makeLong(data, view, await unpack(byId("long-data")))];
const scenarios = data.scenarios.map((name, layer) => [layer, name]);
const charted = data.fields.filter(([name]) => data.charted.includes(name));
fillSelect(byId("scenario"), scenarios.length > 1 ? [[GOVERNING, "Governing"], ...scenarios] : scenarios);
fillSelect(byId("route"), routes.map((name, index) => [index, name]));
fillSelect(byId("quantity"), charted);
makeTable(data, rows, view);

function zoomTo(zoom) {
  view.zoom = Math.min(Math.max(zoom, 1), Math.max(data.lines.length / 4, 4));
  view.choose(view.row, true);
}

const clicks = {
  previous: () => view.goTo(view.row.section - 1),
  next: () => view.goTo(view.row.section + 1),
  worst: () => view.choose(least(view.shown, urgency)),
  "zoom-in": () => zoomTo(2 * view.zoom),
  "zoom-out": () => zoomTo(view.zoom / 2),
  "zoom-all": () => zoomTo(1),
};
const changes = {
  scenario: (value) => {
    view.show(Number(value));
    view.goTo(view.row.section);
  },
  route: (value) => view.choose(least(view.shown.filter((row) => row.route === routes[value]), urgency)),
  quantity: (value) => {
    view.quantity = value;
    chart.follow(false);
  },
};
for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
for (const [id, act] of Object.entries(changes)) byId(id).addEventListener("change", (event) => act(event.target.value));
for (const line of document.querySelectorAll("[data-section]")) {
  const { section: id, side, scenario } = line.dataset;
  const fits = (row) => row.section_id === id && row.side === side && (scenario === undefined ? row.governing : row.scenario === scenario);
  onActivate(line, () => view.reveal(rows.find(fits) ?? view.row));
}
document.addEventListener("keydown", (event) => {
  const act = { ArrowLeft: clicks.previous, ArrowRight: clicks.next }[event.key];
  if (act && !event.target.matches("input") && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    act();
  }
});
addEventListener("resize", () => view.choose(view.row));

view.show(scenarios.length > 1 ? GOVERNING : 0);
await clicks.worst();
document.body.dataset.ready = "yes";
