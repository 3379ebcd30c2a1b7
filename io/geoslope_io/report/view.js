// A list of shapes with axes, which can be zoomed and dragged.

const MARGIN = { left: 56, right: 8, top: 20, foot: 32 };
// The names of holes stand upright, in a band of this many pixels above the drawing.
const BAND = 100;
const RING = 6;
const MOST_ZOOM = 4096;

class View {
  // `click` is given a point of the drawing.
  constructor(id, styles, click = () => {}) {
    Object.assign(this, { element: byId(id), styles });
    byId(`${id}-in`).onclick = () => this.zoomBy(2);
    byId(`${id}-out`).onclick = () => this.zoomBy(0.5);
    // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
    this.element.addEventListener("wheel", (event) => {
      if (!this.drawing || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      const { x, y } = pointerOn(this.element, event);
      this.zoomBy(2 ** -Math.max(-0.5, Math.min(0.5, event.deltaY / 100)), this.pointAt([x, y]));
    }, { passive: false });
    byId(`${id}-all`).onclick = () => this.show(this.drawing, this.options, this.marks);
    onPointer(this.element, {
      click: (x, y) => this.drawing && click(this.pointAt([x, y])),
      drag: (dx, dy) => this.drawing && this.change({ centre: [this.centre[0] - dx / this.scale[0], this.centre[1] + dy / this.scale[1]] }),
    });
    addEventListener("resize", () => this.change({}));
  }

  // With `isStretched` the levels fill the height, and are not zoomed.
  show(drawing, options, marks = []) {
    const [x0, z0, x1, z1] = drawing?.box ?? [];
    this.change({ drawing, options, marks, zoom: 1, centre: [(x0 + x1) / 2, (z0 + z1) / 2] });
  }

  // The point `fixed` stays where it is.
  zoomBy(factor, fixed = this.centre) {
    const zoom = Math.min(Math.max(1, this.zoom * factor), MOST_ZOOM);
    if (zoom === 1) this.show(this.drawing, this.options, this.marks);
    else this.change({ zoom, centre: this.centre.map((value, axis) => fixed[axis] + ((value - fixed[axis]) * this.zoom) / zoom) });
  }

  // With room above for its labels.
  fit([x0, z0, x1, z1]) {
    const scale = 0.75 * Math.min(this.inner / (x1 - x0), this.options.tallest / (z1 - z0));
    this.change({ zoom: Math.min(Math.max(scale / this.wholeScale, 1), MOST_ZOOM), centre: [(x0 + x1) / 2, z0 + 0.55 * (z1 - z0)] });
  }

  get inner() {
    return this.element.clientWidth - MARGIN.left - MARGIN.right;
  }

  get wholeScale() {
    const [x0, z0, x1, z1] = this.drawing.box;
    return Math.min(this.inner / (x1 - x0), this.options.isStretched ? Infinity : this.options.tallest / (z1 - z0));
  }

  change(changes) {
    Object.assign(this, changes);
    if (this.drawing) this.paint();
    else repaint(this.element, 600, 60, label(300, 35, "This section has no model.", "middle"));
  }

  paint() {
    const { tallest, isStretched, titles } = this.options;
    const [, z0, , z1] = this.drawing.box;
    const [width, inner, fit] = [this.element.clientWidth, this.inner, this.wholeScale];
    const names = this.drawing.shapes.filter(({ role }) => role === "hole_name");
    const head = MARGIN.top + (names.length ? BAND : 0);
    const high = isStretched ? tallest : Math.min(tallest, Math.max((z1 - z0) * fit * this.zoom + 30, 170));
    this.scale = [fit * this.zoom, isStretched ? high / (z1 - z0) : fit * this.zoom];
    if (isStretched) this.centre[1] = (z0 + z1) / 2;
    const middle = [MARGIN.left + inner / 2, head + high / 2];
    const at = ([x, z]) => [middle[0] + (x - this.centre[0]) * this.scale[0], middle[1] - (z - this.centre[1]) * this.scale[1]];
    this.pointAt = ([x, y]) => [this.centre[0] + (x - middle[0]) / this.scale[0], this.centre[1] - (y - middle[1]) / this.scale[1]];
    const [base, right] = [head + high, MARGIN.left + inner];
    const [[left, low], [last, top]] = [this.pointAt([MARGIN.left, base]), this.pointAt([right, head])];
    const frame = { x: MARGIN.left, y: head, width: inner, height: high };
    const all = [...this.drawing.shapes, ...this.marks].filter(({ role }) => role !== "hole_name");
    const shapes = all.filter(({ role }) => this.styles[role].form !== "text");
    this.element.classList.toggle("zoomed", this.zoom > 1);
    const clip = svg("clipPath", { id: `${this.element.id}-frame` }, svg("rect", frame));
    const painted = svg("g", { "clip-path": `url(#${clip.id})` });
    for (const part of shapes.map((shape) => this.painted(shape, at)).flat(Infinity)) painted.append(part);
    const stretch = this.scale[1] / this.scale[0];
    repaint(this.element, width, base + MARGIN.foot, clip, painted, paintLabels(all, this.styles, at, frame), this.upright(names, at, frame),
      stroke(`M${MARGIN.left} ${head}V${base}H${right}`, "black", 1),
      ticks(left, last, inner / 70).map((x) => [stroke(`M${at([x, 0])[0]} ${base}v4`, "black", 1), label(at([x, 0])[0], base + 15, trimmed(x), "middle")]),
      ticks(low, top, high / 28).map((z) => [stroke(`M${MARGIN.left} ${at([0, z])[1]}h-4`, "black", 1), label(MARGIN.left - 6, at([0, z])[1] + 4, trimmed(z), "end")]),
      label(4, 13, titles[1] + (isStretched ? `, with a vertical exaggeration of ${stretch.toPrecision(2) * 1}` : "")),
      label(right, base + MARGIN.foot - 4, titles[0], "end"));
  }

  painted(shape, at) {
    const style = this.styles[shape.role];
    if (!["repair", "refusal"].includes(shape.role)) return paintShape(shape, style, at);
    const rings = shape.parts.map(([point]) => at(point)).map(([x, y]) => `M${x - RING} ${y}a${RING} ${RING} 0 1 0 0 -0.01`);
    return stroke(rings.join(""), style.colour, style.width * PIXELS_PER_POINT, { class: shape.role });
  }

  upright(names, at, frame) {
    const taken = [];
    return names.flatMap(({ role, parts, label: words }) => {
      const [x, y] = [at(parts[0][0])[0] + 3, frame.y - 2];
      if (x < frame.x || x > frame.x + frame.width || taken.some((other) => Math.abs(other - x) < 10)) return [];
      taken.push(x);
      const font = { class: role, "font-size": this.styles[role].size * TEXT_PIXELS, transform: `rotate(-90 ${x} ${y})` };
      return label(x, y, words.length > 17 ? `…${words.slice(-16)}` : words, "start", font);
    });
  }
}
