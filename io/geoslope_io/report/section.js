// One section at true scale, from its list of shapes.

function drawSection(data, drawing) {
  const element = byId("section");
  const width = element.clientWidth;
  if (!drawing) {
    byId("strata").replaceChildren();
    return repaint(element, width, 60, label(width / 2, 35, "This section has no model.", "middle"));
  }
  const [x0, lowest, x1, highest] = drawing.box;
  const [left, foot, head, tallest] = [44, 32, 24, 400];
  const scale = Math.min((width - left - 8) / (x1 - x0), tallest / (highest - lowest));
  const height = (highest - lowest) * scale + foot + head;
  const at = ([x, z]) => [left + (x - x0) * scale, head + (highest - z) * scale];
  const base = height - foot;
  const axes = [
    stroke(`M${left} ${head}V${base}H${at([x1, 0])[0]}`, "black", 1),
    ticks(x0, x1, ((x1 - x0) * scale) / 50).map((x) => [stroke(`M${at([x, 0])[0]} ${base}v4`, "black", 1), label(at([x, 0])[0], base + 15, trimmed(x), "middle")]),
    ticks(lowest, highest, (base - head) / 28).map((z) => [stroke(`M${left} ${at([0, z])[1]}h-4`, "black", 1), label(left - 6, at([0, z])[1] + 4, trimmed(z), "end")]),
    label(0, 14, `Level (${data.units.length})`), label(at([x1, 0])[0], height - 3, `Offset (${data.units.length})`, "end"),
  ];
  const shapes = drawing.shapes.map((shape) => paintShape(shape, data.styles[shape.role], at));
  repaint(element, width, height, shapes, axes);

  const has = (role) => drawing.shapes.some((shape) => shape.role === role);
  const notes = [
    ...drawing.notes,
    has("mode") ? "other modes are dashed in black" : "",
    has("water_table") ? "the water table is dashed in blue" : "no water table",
  ];
  byId("strata").replaceChildren(
    ...drawing.legend.map(legendItem),
    html("li", { class: "quiet" }, notes.filter(Boolean).join("; ")),
  );
}

function describeSide(data, row, words) {
  const symbol = data.factored.includes(row.scenario) ? "overdesign factor" : "F =";
  const verdict = row.fos === null ? spaced(row.status) : `${symbol} ${row.fos.toFixed(3)}, ${row.verdict}${row.verdict === "unproven" ? " against" : ""} ${row.target_fos}`;
  const facts = data.fields.filter(([name]) => data.facts.includes(name) && (row[name] ?? "") !== "");
  return html("div", {},
    html("h3", {}, swatch(row.band), `${row.side === "left" ? "Left" : "Right"}: ${verdict}`),
    html("dl", {}, facts.flatMap(([name, title, decimals, meaning]) => [html("dt", { title: meaning }, title), html("dd", {}, spell(row[name], decimals))])),
    html("ul", {}, words.filter(Boolean).map((text) => html("li", {}, text))));
}
