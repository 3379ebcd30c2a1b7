// The page of `geoslope check`: the long section, the plan, and one cross-section.

const data = await unpack(byId("data"));
const packs = [...document.querySelectorAll(".pack")];
const unpacked = new Map();
const { length } = data;
const [chosen, route] = [byId("chosen"), byId("route")];

const indices = data.stations.map((_, index) => index);
const onRoute = () => indices.filter((index) => data.stations[index].route === route.value);
const middleOf = ({ ends: [[x0, y0], [x1, y1]] }) => [(x0 + x1) / 2, (y0 + y1) / 2];
const long = new View("long", data.styles, ([x]) => choose(least(onRoute(), (index) => Math.abs(data.stations[index].chainage - x))));
const plan = new View("plan", data.styles, ([x, y]) =>
  choose(least(indices, (index) => Math.hypot(middleOf(data.stations[index])[0] - x, middleOf(data.stations[index])[1] - y))));
const section = new View("section", data.styles);

function showRoute() {
  long.show(data.long[route.value], { tallest: 380, isStretched: true, titles: [`Distance along the road (${length})`, `Level (${length})`] });
}

async function choose(index) {
  const station = data.stations[index];
  if (!station) return;
  chosen.selectedIndex = index;
  const number = Math.floor(index / data.pack);
  if (!unpacked.has(number)) unpacked.set(number, unpack(packs[number]));
  const { drawing, words, isPlaced } = (await unpacked.get(number))[index % data.pack];
  if (chosen.selectedIndex !== index) return;
  const titles = isPlaced ? [`Offset (${length})`, `Level (${length})`] : ["The drawing's x", "The drawing's y"];
  section.show(drawing, { tallest: 400, isStretched: byId("stretch")?.checked, titles });
  byId("strata").replaceChildren(...(drawing?.legend ?? []).map(legendItem));
  byId("words").replaceChildren(...words.map((text) => html("li", {}, text)));
  const mark = (line) => [{ role: "slip", parts: [line], colour: "#0b5aa5" }];
  if (data.plan) plan.change({ marks: mark(station.ends) });
  if (route.value !== station.route && station.route in data.long) {
    route.value = station.route;
    showRoute();
  }
  const box = long.drawing?.box;
  if (box) long.change({ marks: mark([[station.chainage, box[1]], [station.chainage, box[3]]]).map((shape) => ({ ...shape, role: "centreline" })) });
}

fillSelect(route, Object.keys(data.long).map((name) => [name, name]));
if (route.options.length) showRoute();
if (data.plan) plan.show(data.plan, { tallest: 400, titles: [`East (${length})`, `North (${length})`] });
route.onchange = () => {
  showRoute();
  choose(onRoute()[0]);
};
chosen.onchange = () => choose(chosen.selectedIndex);
byId("stretch")?.addEventListener("change", chosen.onchange);
byId("previous").onclick = () => choose(chosen.selectedIndex - 1);
byId("next").onclick = () => choose(chosen.selectedIndex + 1);
addEventListener("keydown", ({ key, target }) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (step && target.tagName !== "SELECT") choose(chosen.selectedIndex + step);
});
await choose(data.first);
document.body.dataset.ready = "";
