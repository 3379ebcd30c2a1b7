// The road from above, on its hillshade.
function makePlan(data, view) {
  const element = byId("plan");
  const [west, east] = extent(data.lines.flatMap((line) => [line[0], line[4]]));
  const [top, foot] = extent(data.lines.flatMap((line) => [line[1], line[5]]));
  const hillshade = svg("g", {}, data.tiles.map(([[x0, y0, x1, y1, x2, y2], jpeg]) => svg("image", {
    href: `data:image/jpeg;base64,${jpeg}`, width: 1.004, height: 1.004, preserveAspectRatio: "none",
    transform: `matrix(${x1 - x0} ${y1 - y0} ${x2 - x0} ${y2 - y0} ${x0} ${y0})`,
  })));
  let middle, scale, width, height;
  const toPage = (x, y) => [(x - middle[0]) * scale + width / 2, (y - middle[1]) * scale + height / 2];
  const inView = ([x, y], margin) => x > -margin && x < width + margin && y > -margin && y < height + margin;

  function half(row) {
    const line = data.lines[row.section];
    return [toPage(line[2], line[3]), row.side === "left" ? toPage(line[0], line[1]) : toPage(line[4], line[5])];
  }

  function sectionLines() {
    const byBand = new Map(data.bands.map((band) => [band, []]));
    for (const row of view.shown) {
      const ends = half(row);
      if (inView(ends[0], 600)) byBand.get(row.band).push(path(ends));
    }
    const [first, second = first] = data.lines;
    const gap = Math.hypot(first[2] - second[2], first[3] - second[3]) * scale;
    // The worst are drawn last, so that they are never hidden.
    const order = ["flat", "above_target", "near_target", "no_result", "unproven", "below_target", "unstable"];
    const thickness = Math.min(Math.max(0.55 * gap, 1.2), 5);
    return order.map((name) => data.bands.find((band) => band.name === name))
      .map((band) => stroke(byBand.get(band).join(""), band.colour, thickness, dashesOf(band, thickness)));
  }

  function boreholes() {
    const seen = data.holes.map(([name, x, y]) => [name, toPage(x, y)]).filter(([, at]) => inView(at, 0));
    return seen.length > 150 ? [] : seen.map(([name, [cx, cy]]) => [
      svg("circle", { cx, cy, r: 2.5, fill: "white", stroke: "black" }, svg("title", {}, name)),
      seen.length <= 12 ? label(cx + 5, cy - 4, name) : [],
    ]);
  }

  function furniture() {
    const length = roundStep(50 / scale);
    const bar = [stroke(`M10 ${height - 14}v5h${length * scale}v-5`, "black", 1), label(14, height - 13, `${trimmed(length)} ${data.units.length}`)];
    const arrow = svg("g", { transform: `translate(${width - 24} 26) rotate(${data.north ?? 0})` },
      svg("path", { d: "M0 -8L5 10L0 6L-5 10Z" }), label(0, -11, "N", "middle"));
    return data.north === null ? bar : [bar, arrow];
  }

  function draw() {
    width = element.clientWidth;
    height = Math.min(Math.max(((foot - top) / (east - west || 1)) * width + 50, 170), 340);
    scale = view.zoom * Math.min((width - 30) / (east - west || 1), (height - 30) / (foot - top || 1));
    if (view.zoom === 1) middle = [(west + east) / 2, (top + foot) / 2];
    const [x, y] = toPage(0, 0);
    hillshade.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    const line = data.lines[view.row.section];
    const chosen = [toPage(line[0], line[1]), toPage(line[4], line[5])];
    const mark = [stroke(path(chosen), "white", 5), stroke(path(chosen), "black", 2), label(chosen[0][0], Math.max(chosen[0][1] - 4, 11), view.row.section_id, "middle")];
    repaint(element, width, height, hillshade, sectionLines(), boreholes(), mark, furniture());
  }

  function distance(row, x, y) {
    const [[x0, y0], [x1, y1]] = half(row);
    const share = Math.min(Math.max(((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2) || 0, 0), 1);
    return Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
  }

  onPointer(element, {
    click: (x, y) => view.choose(least(view.shown, (row) => distance(row, x, y))),
    drag: (dx, dy) => {
      middle = [middle[0] - dx / scale, middle[1] - dy / scale];
      draw();
    },
  });

  function follow(always) {
    const centre = data.lines[view.row.section].slice(2, 4);
    if (always || !middle || !inView(toPage(...centre), -20)) middle = centre;
    draw();
  }
  return { follow };
}
