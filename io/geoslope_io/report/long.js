// The long section of the chosen route, with a bar of the factors on each side.
function makeLong(data, view, routes) {
  // Shares of the model's height: each bar, and the room that both take below it.
  const [BAR, ROOM] = [0.04, 0.12];
  const placeOf = (row) => route.places[row.section_id];
  const shown = new View("long", data.styles, ([x]) => view.reveal(least(rows, (row) => Math.abs(placeOf(row) - x) + 1e-6 * (row.side !== view.row.side))));
  let route, rows, source;

  function bars([, low, , high]) {
    return ["left", "right"].flatMap((side, number) => {
      const own = rows.filter((row) => row.side === side);
      const top = low - (high - low) * (0.02 + 1.25 * BAR * number);
      const edge = (n, step) => (placeOf(own[n]) + (own[n + step] ? placeOf(own[n + step]) : placeOf(own[n]) + step)) / 2;
      const cell = (n) => [[edge(n, -1), top], [edge(n, 1), top], [edge(n, 1), top - BAR * (high - low)], [edge(n, -1), top - BAR * (high - low)]];
      return data.bands.map((band) => ({ role: "bar", colour: band.colour, label: side, parts: own.flatMap((row, n) => (row.band === band ? [cell(n)] : [])) }))
        .filter(({ parts }) => parts.length).reverse();
    });
  }

  function follow() {
    const isNew = route?.route !== view.row.route;
    route = routes.find((each) => each.route === view.row.route);
    byId("along").hidden = !route.drawing;
    if (!route.drawing) return;
    const [x0, low, x1, high] = route.drawing.box;
    const marks = [{ role: "centreline", parts: [[[placeOf(view.row), low], [placeOf(view.row), high]]] }];
    if (!isNew && source === view.shown) return shown.change({ marks });
    [source, rows] = [view.shown, view.shown.filter((row) => row.route === route.route)];
    const drawing = { box: [x0, low - ROOM * (high - low), x1, high], shapes: [...route.drawing.shapes, ...bars(route.drawing.box)] };
    shown.show(drawing, { tallest: 260, isStretched: true, titles: [`Distance along the road (${data.units.length})`, `Level (${data.units.length})`] }, marks);
  }
  return { follow };
}
