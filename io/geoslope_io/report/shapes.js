// Each role's style comes with the data, so this knows only the forms of a shape. Texts are in labels.js.

// Styles are in points, and the page is in pixels.
const [PIXELS_PER_POINT, TEXT_PIXELS] = [1.2, 11.5];

function paintShape({ role, parts, label: words = "", colour }, style, at) {
  const [ink, width] = [colour ?? style.colour, style.width * PIXELS_PER_POINT];
  const runs = parts.map((points) => path(points.map(at)));
  if (style.form === "area") {
    const paint = { fill: ink, "fill-opacity": style.opacity, "fill-rule": "evenodd", stroke: style.outline, "stroke-width": width };
    return svg("path", { class: role, d: `${runs.join("Z")}Z`, ...paint }, words ? svg("title", {}, words) : []);
  }
  const dashes = style.dashes.map((dash) => dash * PIXELS_PER_POINT).join(" ") || "none";
  const halo = style.has_halo ? stroke(runs.join(""), "white", width + 2) : [];
  return [halo, stroke(runs.join(""), ink, width, { class: role, "stroke-dasharray": dashes, "stroke-linecap": dashes === "none" ? "round" : "butt" })];
}

const legendItem = ([name, colour, values]) => html("li", {}, swatch({ colour }), html("b", {}, name), `: ${values}`);
