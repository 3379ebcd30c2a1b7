// A quantity against chainage, for both sides of one route.
function makeChart(data, view) {
  const element = byId("chart");
  const [left, right, top, foot, height] = [44, 10, 28, 34, 244];
  let rows, middle, span, width, low, high;
  const value = (row) => row[view.quantity];
  const across = (chainage) => left + (0.5 + (chainage - middle) / span) * (width - left - right);
  // Values above the scale are triangles on its top; rows with none, on the axis.
  const up = (v) => height - foot - (v === null ? 0 : (Math.min(v, high) - low) / (high - low)) * (height - foot - top);

  const isOff = (row) => value(row) > high;
  const ARROW = "m0 -7l3.5 7h-7Z";

  function setScale() {
    const values = rows.map(value).filter((v) => v !== null).sort((a, b) => a - b);
    [low, high] = [Math.min(values[0] ?? 0, 0), 1.05 * values.at(-1) || 1];
    if (view.quantity === "fos") {
      const target = extent(rows.map((row) => row.target_fos))[1];
      high = Math.max(Math.min(high, Math.max(2.5 * target, 1.3 * values[Math.floor(values.length / 4)] || 0)), 1.2 * target);
    }
    high = Math.max(high, low + 1e-6, 0);
  }

  function axes() {
    const [, title] = data.fields.find(([name]) => name === view.quantity);
    return [
      ticks(low, high, 6).map((v) => [stroke(`M${left} ${up(v)}H${width - right}`, "#e1e5ea", 1), label(left - 5, up(v) + 4, trimmed(v), "end")]),
      ticks(middle - span / 2, middle + span / 2, width / 70).map((c) => [
        stroke(`M${across(c)} ${height - foot}v4`, "black", 1), label(across(c), height - foot + 16, trimmed(c), "middle"),
      ]),
      stroke(`M${left} ${top}V${height - foot}H${width - right}`, "black", 1),
      label(0, 12, title, "start", { "font-weight": "bold" }),
      rows.some(isOff) ? [svg("path", { d: `M${left} ${height - 4}${ARROW}`, fill: "#59636e" }), label(left + 7, height - 3, "above the scale")] : [],
      label(width - right, height - 3, `Chainage (${data.units.length})`, "end"),
    ];
  }

  function sideLine(side, place) {
    const own = rows.filter((row) => row.side === side && Math.abs(row.chainage - middle) <= span / 2);
    const points = own.map((row) => `${across(row.chainage).toFixed(1)} ${up(value(row)).toFixed(1)}`);
    const line = own.map((row, n) => (value(row) === null ? "" : (n && value(own[n - 1]) !== null ? "L" : "M") + points[n])).join("");
    const size = Math.min(Math.max(width / own.length, 2.5), 7);
    const style = side === "right" ? { "stroke-dasharray": "5 2" } : {};
    const marks = (band) => {
      const at = points.filter((_, n) => own[n].band === band && !isOff(own[n]) && (value(own[n]) !== null || band.name === "no_result"));
      if (band.name === "unproven") return stroke(at.map((point) => `M${point}m0 -4l4 4l-4 4l-4 -4Z`).join(""), band.colour, 1.5, { fill: "white" });
      return stroke(at.map((point) => `M${point}h0.01`).join(""), band.colour, size, { "stroke-linecap": side === "left" ? "round" : "square" });
    };
    const arrows = (band) => points.filter((_, n) => own[n].band === band && isOff(own[n])).map((point) => `M${point}${ARROW}`).join("");
    const key = width - right - 190 + 62 * place;
    return [
      stroke(line, data.colours[side], 1.1, style),
      data.bands.map(marks).reverse(),
      data.bands.filter(arrows).reverse().map((band) => svg("path", { d: arrows(band), fill: band.colour, class: "off-scale" })),
      stroke(`M${key} 8h20`, data.colours[side], 1.5, style), label(key + 24, 12, side),
    ];
  }

  function targets() {
    const dotted = (d) => stroke(d, data.bands[0].colour, 1.3, { "stroke-dasharray": "2 3", class: "target" });
    const levels = [...new Set(rows.map((row) => row.target_fos))];
    return view.quantity !== "fos" ? [] : [
      levels.map((level) => dotted(`M${left} ${up(level)}H${width - right}`)),
      dotted(`M${width - right - 62} 8h20`), label(width - right - 38, 12, "target"),
    ];
  }

  function draw() {
    const [x, y] = [across(view.row.chainage), up(value(view.row))];
    const mark = Math.abs(view.row.chainage - middle) > span / 2 ? [] : [
      stroke(`M${x} ${top}V${height - foot}`, "#59636e", 1), svg("circle", { cx: x, cy: y, r: 6, fill: "none", stroke: "black", "stroke-width": 1.5 }),
    ];
    repaint(element, width, height, axes(), targets(), ["left", "right"].map(sideLine), mark);
  }

  onPointer(element, {
    // The chainage decides the section, and the height only the side.
    click: (x, y) => view.choose(least(rows, (row) => 1000 * Math.abs(across(row.chainage) - x) + 1e-3 * Math.abs(up(value(row)) - y))),
    drag: (dx) => {
      if (view.zoom > 1) middle -= (dx * span) / (width - left - right);
      draw();
    },
  });

  function follow(always) {
    rows = view.shown.filter((row) => row.route === view.row.route);
    const [first, last] = extent(rows.map((row) => row.chainage));
    [width, span] = [element.clientWidth, (1.03 * (last - first) || 20) / view.zoom];
    if (view.zoom === 1) middle = (first + last) / 2;
    else if (always || Math.abs(view.row.chainage - middle) > 0.48 * span) middle = view.row.chainage;
    setScale();
    draw();
  }
  return { follow };
}
