// Every row, a page at a time, so that a long road stays quick.
function makeTable(data, rows, view) {
  const [PAGE, MOST_PRINTED] = [100, 2000];
  const varies = (name) => rows.some((row) => row[name] !== rows[0][name]);
  const shownIfVaried = ["route", "scenario", "governing", "load_case", "crack_depth", "borehole_distance"];
  const fields = data.fields.filter(([name]) => data.tabled.includes(name) && name !== "status" && (!shownIfVaried.includes(name) || varies(name)));
  const kinds = [...new Set(rows.flatMap((row) => row.kinds))];
  const tests = new Map([
    ["All rows", () => true],
    ["Below target", (row) => row.verdict === "below"],
    ["Unproven", (row) => row.verdict === "unproven"],
    ["No result", (row) => row.band.name === "no_result"],
    ...(data.scenarios.length > 1 ? [["Governing", (row) => row.governing]] : []),
    ...kinds.map((kind) => [`Warning: ${spaced(kind)}`, (row) => row.kinds.includes(kind)]),
  ]);
  const [table, filter, only] = [byId("table"), byId("filter"), byId("only")];
  let [order, sign, page, kept] = [null, 1, 0, rows];

  function cell(row, [name, , decimals]) {
    if (name === "verdict") return html("td", {}, row.verdict ?? spaced(row.status));
    if (name === "governing") return html("td", {}, row.governing ? "yes" : "");
    if (name === "warning_kinds") return html("td", {}, row.kinds.map(spaced).join(", "));
    return html("td", {}, name === "fos" ? swatch(row.band) : [], spell(row[name], decimals));
  }

  function draw(first = page * PAGE, count = PAGE) {
    const shown = kept.slice(first, first + count);
    table.tBodies[0].replaceChildren(...shown.map((row) => {
      const line = html("tr", { tabindex: 0 }, fields.map((field) => filled(cell(row, field), { class: field[0] }, [])));
      onActivate(line, () => view.reveal(row));
      return line;
    }));
    const range = kept.length ? `Rows ${first + 1} to ${first + shown.length} of ${kept.length}` : "No row matches";
    byId("count").textContent = range + (kept.length < rows.length ? `, filtered from ${rows.length}` : "");
    byId("page-back").disabled = page === 0;
    byId("page-on").disabled = (page + 1) * PAGE >= kept.length;
  }

  function compare(first, second) {
    const [a, b] = order === "section_id" ? [first.section, second.section] : [first[order], second[order]];
    // Rows with no value come last either way.
    return (a === null) - (b === null) || sign * ((a > b) - (a < b));
  }

  function refresh() {
    const words = spaced(filter.value).toLowerCase().split(/\s+/);
    const text = (row) => (row.text ??= spaced(fields.map(([name]) => (typeof row[name] === "string" ? row[name] : "")).join(" ") + ` ${row.status}`).toLowerCase());
    kept = rows.filter((row) => tests.get(only.value)(row) && words.every((word) => !word || text(row).includes(word)));
    if (order) kept.sort(compare);
    page = 0;
    draw();
  }

  table.tHead.append(html("tr", {}, fields.map(([name, title, , meaning]) => {
    const heading = html("th", { scope: "col", tabindex: 0, title: meaning, class: name }, title);
    onActivate(heading, () => {
      [order, sign] = [name, order === name ? -sign : 1];
      for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      refresh();
    });
    return heading;
  })));
  fillSelect(only, [...tests.keys()].map((name) => [name, name]));
  filter.addEventListener("input", refresh);
  only.addEventListener("change", refresh);
  addEventListener("beforeprint", () => draw(0, MOST_PRINTED));
  addEventListener("afterprint", () => draw());
  for (const [id, step] of [["page-back", -1], ["page-on", 1]]) {
    byId(id).addEventListener("click", () => {
      page += step;
      draw();
    });
  }
  for (const link of document.querySelectorAll("[data-only]")) {
    link.addEventListener("click", () => {
      [only.value, filter.value] = [link.dataset.only, ""];
      refresh();
    });
  }
  draw();
}

function onActivate(element, act) {
  element.addEventListener("click", act);
  element.addEventListener("keydown", (event) => event.key === "Enter" && act());
}
