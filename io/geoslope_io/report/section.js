// One section at true scale, painted as its model is defined: layers from the top down, then regions.
function drawSection(data, model, rows) {
  const element = byId("section");
  const width = element.clientWidth;
  if (!model) {
    byId("strata").replaceChildren();
    return repaint(element, width, 60, label(width / 2, 35, "This section has no model.", "middle"));
  }
  const { ground } = model;
  const slides = Object.values(model.slides);
  const [x0, x1] = [ground[0][0], ground.at(-1)[0]];
  const lines = [ground, model.water ?? [], ...model.zones.map(([, top]) => top ?? []), ...slides.flatMap((s) => [s, ...s.modes]).map((s) => s.points)];
  const lowest = extent(lines.flat().map(([, z]) => z))[0] - 0.05 * (x1 - x0);
  const highest = extent([...ground, ...(model.water ?? [])].map(([, z]) => z).concat(model.logs.map((log) => log[3])))[1];
  const [left, foot, head] = [44, 32, 40];
  const scale = Math.min((width - left - 8) / (x1 - x0), 380 / (highest - lowest));
  const height = (highest - lowest) * scale + foot + head;
  const at = ([x, z]) => [left + (x - x0) * scale, head + (highest - z) * scale];
  const line = (points) => path(points.map(at));
  const spanning = (points) => [[Math.min(x0, points[0][0]), points[0][1]], ...points, [Math.max(x1, points.at(-1)[0]), points.at(-1)[1]]];
  const below = (points) => `${line([...points, [points.at(-1)[0], lowest - 1], [points[0][0], lowest - 1]])}Z`;
  const colours = new Map(model.materials.map(([name, colour]) => [name, colour]));

  function level(x) {
    const after = Math.max(ground.findIndex(([own]) => own >= x), 1);
    const [[xa, za], [xb, zb]] = ground.slice(after - 1, after + 1);
    return x >= x1 ? ground.at(-1)[1] : za + ((zb - za) * (Math.max(x, x0) - xa)) / (xb - xa || 1);
  }

  function strata() {
    const floor = typeof model.bottom === "number" ? [[x0, model.bottom], [x1, model.bottom]] : model.bottom;
    const painted = model.zones.map(([material, top, polygon]) => svg("path", {
      d: polygon ? `${line(polygon)}Z` : below(top ? spanning(top) : ground), fill: colours.get(material), stroke: "#5a5248", "stroke-width": 0.5,
    }));
    return [
      svg("clipPath", { id: "soil" }, svg("path", { d: below(ground) })),
      model.water ? svg("path", { d: below(spanning(model.water)), fill: data.colours.water, opacity: 0.2 }) : [],
      svg("g", { "clip-path": "url(#soil)" }, painted),
      svg("path", { d: below(ground), fill: "white", opacity: 0.25 }),
      floor ? svg("path", { d: below(spanning(floor)), fill: "white" }) : [],
      stroke(line(ground), "black", 1.5),
      model.water ? stroke(line(spanning(model.water)), data.colours.water, 1.4, { "stroke-dasharray": "7 3" }) : [],
    ];
  }

  function surcharge({ x: [start, end], pressure }) {
    const feet = [0, 0.25, 0.5, 0.75, 1].map((share) => start + share * (end - start)).map((x) => at([x, level(x)]));
    const arrows = feet.map(([x, y]) => `M${x} ${y - 14}v14l-2 -5h4l-2 5`).join("");
    const text = `${[...new Set(pressure)].map(trimmed).join(" to ")} ${data.units.stress}`;
    return [stroke(arrows + path(feet.map(([x, y]) => [x, y - 14])), "black", 0.8), label(feet[2][0], feet[2][1] - 18, text, "middle")];
  }

  function borehole([name, x, distance, collar, units, water], number) {
    const bars = units.map(([material, base], n) => {
      const [[px, top], [, bottom]] = [at([x, n ? units[n - 1][1] : collar]), at([x, base])];
      return svg("rect", { x: px - 3, y: top, width: 6, height: Math.max(bottom - top, 0), fill: colours.get(material), stroke: "black", "stroke-width": 0.7 });
    });
    const [px, foot] = at([x, units.at(-1)?.[1] ?? collar]);
    const stacked = model.logs.slice(0, number).filter((other) => Math.abs(other[1] - x) * scale < 100).length;
    const strike = water === null ? [] : svg("path", { d: `M${at([x, water]).join(" ")}l-5 -7h10Z`, fill: data.colours.water });
    return [bars, strike, label(Math.min(Math.max(px, left + 45), width - 55), Math.min(foot + 10, height - 50) + 10 * stacked, `${name}, ${distance.toFixed(0)} ${data.units.length} off`, "middle", { "font-size": 9 })];
  }

  function slide(row) {
    const own = model.slides[row.side];
    if (!own) return [];
    const middle = (own.points[0][0] + own.points.at(-1)[0]) / 2;
    const [x, y] = at([middle, extent([-30, 0, 30].map((shift) => level(middle + shift / scale)))[1]]);
    const modes = own.modes.map((mode) => [
      stroke(line(mode.points), "#333", 0.9, { "stroke-dasharray": "3 2" }),
      label(...at(mode.points[mode.points.length >> 1]), mode.fos.toFixed(2), "middle", { dy: 10, "font-size": 9 }),
    ]);
    return [
      modes, stroke(line(own.points), "white", 4.5), stroke(line(own.points), row.band.colour, 2.6, { class: "slip", ...dashesOf(row.band, 2) }),
      label(Math.min(Math.max(x, left + 25), width - 30), y - 16, row.fos.toFixed(3), "middle", { "font-weight": "bold", "font-size": 13 }),
    ];
  }

  const base = height - foot;
  const axes = [
    stroke(`M${left} ${head - 16}V${base}H${at([x1, 0])[0]}`, "black", 1),
    ticks(x0, x1, ((x1 - x0) * scale) / 50).map((x) => [stroke(`M${at([x, 0])[0]} ${base}v4`, "black", 1), label(at([x, 0])[0], base + 15, trimmed(x), "middle")]),
    ticks(lowest, highest, (base - head) / 28).map((z) => [stroke(`M${left} ${at([0, z])[1]}h-4`, "black", 1), label(left - 6, at([0, z])[1] + 4, trimmed(z), "end")]),
    label(0, 14, `Level (${data.units.length})`), label(at([x1, 0])[0], height - 3, `Offset (${data.units.length})`, "end"),
  ];
  const centreline = stroke(`M${at([0, 0])[0]} ${head - 16}V${base}`, "#59636e", 0.7, { "stroke-dasharray": "10 3 2 3" });
  const inside = [strata(), centreline, model.surcharges.map(surcharge), model.logs.map(borehole), rows.map(slide)];
  const frame = svg("clipPath", { id: "frame" }, svg("rect", { x: left, y: 0, width: (x1 - x0) * scale + 1, height: base }));
  repaint(element, width, height, frame, svg("g", { "clip-path": "url(#frame)" }, inside.flat(Infinity)), axes);

  const { kh = 0, kv = 0 } = model.seismic;
  const notes = [
    data.factored.includes(rows[0].scenario) && slides.length ? data.designNote : "",
    kh || kv ? `kh = ${trimmed(kh)}, kv = ${trimmed(kv)}` : "",
    model.crack,
    slides.some((own) => own.modes.length) ? "other modes are dashed in black" : "",
    model.water ? "the water table is dashed in blue" : "no water table",
  ];
  byId("strata").replaceChildren(
    ...model.materials.map(([name, colour, values]) => html("li", {}, swatch({ colour }), html("b", {}, name), `: ${values}`)),
    html("li", { class: "quiet" }, notes.filter(Boolean).join("; ")),
  );
}

function describeSide(data, row, [message, warnings]) {
  const symbol = data.factored.includes(row.scenario) ? "overdesign factor" : "F =";
  const verdict = row.fos === null ? spaced(row.status) : `${symbol} ${row.fos.toFixed(3)}, ${row.verdict}${row.verdict === "unproven" ? " against" : ""} ${row.target_fos}`;
  const listed = ["load_case", "direction", "depth", "crack_depth", "area", "borehole_distance", ...data.studies];
  const facts = data.fields.filter(([name]) => listed.includes(name) && (row[name] ?? "") !== "");
  return html("div", {},
    html("h3", {}, swatch(row.band), `${row.side === "left" ? "Left" : "Right"}: ${verdict}`),
    html("dl", {}, facts.flatMap(([name, title, decimals]) => [html("dt", {}, title), html("dd", {}, spell(row[name], decimals))])),
    html("ul", {}, [message, ...(warnings ?? "").split(" | ")].filter(Boolean).map((text) => html("li", {}, text))));
}
