// The texts of a drawing, placed in pixels at any zoom so that none covers another.
// One with a leader moves until it has room. Any other is left out if it has none.

const LEADER_PLACES = [0, 1, 2, 3, 4, 5, 6, -2, -3, -4, -5]
  .flatMap((lift) => [0, -0.6, 0.6, -1.2, 1.2, -2.3, 2.3].map((side) => [side, lift]))
  .sort((a, b) => 1.3 * Math.abs(a[0]) + Math.abs(a[1]) * (a[1] < 0 ? 3 : 1) - 1.3 * Math.abs(b[0]) - Math.abs(b[1]) * (b[1] < 0 ? 3 : 1));
const ruler = document.createElement("canvas").getContext("2d");
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.foot && b.top < a.foot;

function crosses([[x0, y0], [x1, y1]], box) {
  const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / 3);
  const isIn = (x, y) => x > box.left && x < box.right && y > box.top && y < box.foot;
  return Array.from({ length: steps }, (_, n) => n / steps).some((t) => isIn(x0 + t * (x1 - x0), y0 + t * (y1 - y0)));
}

function paintLabels(shapes, styles, at, frame) {
  const [taken, leaders, family] = [[], [], getComputedStyle(document.body).fontFamily];
  const ground = (shapes.find(({ role }) => role === "ground")?.parts[0] ?? []).map(at);
  const isInside = (box) => box.left >= frame.x && box.right <= frame.x + frame.width && box.top >= frame.y && box.foot <= frame.y + frame.height;
  const isSeen = ([x, y]) => isInside({ left: x + 1, right: x - 1, top: y + 1, foot: y - 1 });
  const isFree = (box) => !taken.some((other) => overlap(box, other));
  const boxAt = (x, foot, [width, height]) => {
    const left = Math.min(Math.max(x - width / 2, frame.x), frame.x + frame.width - width);
    return { left, right: left + width, top: foot - height, foot };
  };
  const groundAt = (x) => {
    const after = ground.findIndex(([own]) => own >= x);
    if (after <= 0) return ground.at(after)[1];
    const [[x0, y0], [x1, y1]] = [ground[after - 1], ground[after]];
    return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0 || 1);
  };

  // Above the ground if that is in view, and else beside its point.
  function led(end, size) {
    const options = [];
    for (const [side, lift] of LEADER_PLACES) {
      const { left, right } = boxAt(end[0] + side * size[0], 0, size);
      const above = Math.min(groundAt(left), groundAt(right), groundAt(end[0]), ...ground.filter(([x]) => x > left && x < right).map(([, y]) => y));
      const start = lift < 0 || above - size[1] < frame.y + 8 ? end[1] : above;
      const box = boxAt((left + right) / 2, start - 7 - lift * size[1], size);
      const leader = [[(left + right) / 2, lift < 0 ? box.top : box.foot], end];
      if (!isInside(box) || !isFree(box)) continue;
      if (!taken.some((other) => crosses(leader, other)) && !leaders.some((other) => crosses(other, box))) return [box, leader];
      options.push([box, leader]);
    }
    return options[0] ?? [];
  }

  function painted({ role, parts, label: words, leader: point }) {
    const [style, anchor] = [styles[role], at(point ?? parts[0][0])];
    const [pixels, weight] = [style.size * TEXT_PIXELS, style.is_bold ? "bold" : "normal"];
    ruler.font = `${weight} ${pixels}px ${family}`;
    const size = [ruler.measureText(words).width + 5, 1.25 * pixels + 3];
    if (!isSeen(anchor)) return [];
    const plain = [0, 1, 2].map((step) => boxAt(anchor[0], anchor[1] + size[1] * (style.hangs ? 1 + step : -step), size));
    const [box, leader] = point ? led(anchor, size) : [plain.slice(0, role === "load_label" ? 3 : 1).find((own) => isFree(own) && !leaders.some((other) => crosses(other, own)))];
    if (!box) return [];
    taken.push(box);
    const text = label((box.left + box.right) / 2, box.foot - 0.25 * pixels - 1.5, words, "middle", { class: role, "font-size": pixels, "font-weight": weight });
    if (!leader) return text;
    leaders.push(leader);
    return [stroke(path(leader), "#1c2126", 0.7, { class: "leader" }), svg("circle", { cx: anchor[0], cy: anchor[1], r: 1.8, fill: "#1c2126" }), text];
  }

  // Factors have the first claim to room, and then loads.
  const claim = ({ role }) => (styles[role].is_bold ? 0 : role === "load_label" ? 1 : role === "mode_label" ? 2 : 3);
  return shapes.filter(({ role }) => styles[role].form === "text").sort((a, b) => claim(a) - claim(b)).map(painted);
}
