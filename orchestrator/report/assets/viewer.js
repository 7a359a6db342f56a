"use strict";
// The scan, set upright, with zoom and layers. Drag to move, wheel or pinch to zoom.

const MOST_ZOOM = 6;
const SURROUNDINGS_MM = 130; // how much of the page's width is shown around a marked value
const MARK_COLOUR = "#f59e0b";

class Viewer {
  #sheet = null;
  #pictures = new Map(); // of the layers that paint, for the present sheet
  #view = { x: 0, y: 0, zoom: 1 }; // the upright page's point in the middle of the screen
  #framed = null; // the box to keep in view when the window changes, until the user moves
  #marked = null;
  #frame = 0;

  /** `onPick` gets the point of the upright page that was clicked. */
  constructor({ layers = [], onPick = () => {} } = {}) {
    this.shown = new Set(LAYERS.filter(({ name }) => layers.includes(name)));
    this.canvas = h("canvas", { role: "img", "aria-label": "The scanned page" });
    this.message = h(".viewer-message");
    this.legend = h(".legend");
    this.switches = LAYERS.map((layer, n) =>
      h("button.chip", { type: "button", title: `Key ${n + 1}`, onclick: () => this.toggle(n) }, layer.name),
    );
    const zoomButton = (text, title, onclick) =>
      h("button", { type: "button", title, "aria-label": title, onclick }, text);
    this.element = h(
      "section.viewer",
      h(".layers", { role: "group", "aria-label": "Layers" }, this.switches),
      h(
        ".stage",
        this.canvas,
        this.message,
        this.legend,
        h(
          ".zoom",
          zoomButton("−", "Zoom out (−)", () => this.zoomBy(1 / 1.4)),
          zoomButton("Fit", "Whole page (0)", () => this.fit()),
          zoomButton("+", "Zoom in (+)", () => this.zoomBy(1.4)),
        ),
      ),
    );
    this.#followPointer(onPick);
    new ResizeObserver(() => (this.#framed ? this.#frameBox(this.#framed) : this.#redraw())).observe(this.canvas);
    this.#showSwitches();
  }

  /** With no sheet, or a failed one, shows the message in its place. */
  show(sheet, message = sheet?.result.error) {
    const next = sheet?.ink ? sheet : null;
    fill(this.message, message && h("p", message));
    if (next && next.ink === this.#sheet?.ink) return;
    [this.#sheet, this.#marked] = [next, null];
    this.#pictures.clear();
    this.fit();
  }

  /** Outlines a polygon of the source page and, with `approach`, brings it near with its surroundings. */
  mark(polygon, { approach = true, acrossMm = SURROUNDINGS_MM } = {}) {
    this.#marked = this.#sheet && polygon?.length ? polygon : null;
    if (!this.#marked || !approach) return this.#redraw();
    const box = boxAround(this.#sheet.upright(polygon), 8 * PIXELS_PER_MM);
    const [x, y] = centreOf(box);
    const half = Math.min((acrossMm / 2) * PIXELS_PER_MM, this.#sheet.ink.width / 2);
    const middle = Math.min(Math.max(x, half), this.#sheet.ink.width - half);
    this.#frameBox(boxAround([...cornersOf(box), [middle - half, y], [middle + half, y]]));
  }

  fit() {
    const { width = 1, height = 1 } = this.#sheet?.ink ?? {};
    this.#frameBox(
      boxAround(
        [
          [0, 0],
          [width, height],
        ],
        0.015 * Math.max(width, height),
      ),
    );
  }

  /** Keeps the screen's point `[across, down]`, measured from the middle, where it is. */
  zoomBy(factor, [across, down] = [0, 0]) {
    const { x, y, zoom } = this.#view;
    const next = Math.min(Math.max(zoom * factor, 0.02), MOST_ZOOM);
    this.#moveTo({ x: x + across / zoom - across / next, y: y + down / zoom - down / next, zoom: next });
  }

  toggle(n) {
    if (!this.shown.delete(LAYERS[n])) this.shown.add(LAYERS[n]);
    this.#showSwitches();
    this.#redraw();
  }

  /** Whether the key was one of the viewer's. */
  press(name) {
    if (name === "0") this.fit();
    else if (name === "+" || name === "=") this.zoomBy(1.4);
    else if (name === "-") this.zoomBy(1 / 1.4);
    else if (LAYERS[name - 1]) this.toggle(name - 1);
    else return false;
    return true;
  }

  #showSwitches() {
    LAYERS.forEach((layer, n) => this.switches[n].setAttribute("aria-pressed", this.shown.has(layer)));
    const entries = LAYERS.flatMap((layer) => (this.shown.has(layer) ? Object.entries(layer.legend ?? {}) : []));
    fill(
      this.legend,
      entries.map(([name, colour]) => h("span", h("i", { style: { background: colour } }), spaced(name))),
    );
  }

  #frameBox(box) {
    const [x, y] = centreOf(box);
    const zoom = Math.min(this.canvas.clientWidth / (box[2] - box[0]), this.canvas.clientHeight / (box[3] - box[1]));
    this.#moveTo({ x, y, zoom: zoom || 1 });
    this.#framed = box;
  }

  #moveTo(view) {
    [this.#view, this.#framed] = [view, null];
    this.#redraw();
  }

  #followPointer(onPick) {
    const { canvas } = this;
    const fromMiddle = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
    let start = null;
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1); // a pinch comes with Ctrl
        this.zoomBy(Math.exp(-Math.max(-200, Math.min(pixels, 200)) / 500), fromMiddle(event));
      },
      { passive: false },
    );
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      start = { event, view: this.#view, dragged: false };
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!start) return;
      const { x, y, zoom } = start.view;
      const [across, down] = [event.clientX - start.event.clientX, event.clientY - start.event.clientY];
      start.dragged ||= Math.hypot(across, down) > 3;
      if (start.dragged) this.#moveTo({ x: x - across / zoom, y: y - down / zoom, zoom });
    });
    canvas.addEventListener("pointerup", (event) => {
      const [across, down] = fromMiddle(event);
      const { x, y, zoom } = this.#view;
      if (start && !start.dragged && this.#sheet) onPick([x + across / zoom, y + down / zoom]);
    });
    canvas.addEventListener("lostpointercapture", () => (start = null));
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { canvas } = this;
    const sheet = this.#sheet;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (!sheet) return;
    const { x, y, zoom } = this.#view;
    const scale = zoom * devicePixelRatio;
    const context = canvas.getContext("2d");
    context.setTransform(scale, 0, 0, scale, canvas.width / 2 - x * scale, canvas.height / 2 - y * scale);
    context.imageSmoothingQuality = "high";
    sheet.drawScan(context);

    const pen = new Pen(context, sheet, 1 / zoom);
    const layers = [...this.shown].sort((a, b) => (a.depth ?? 0) - (b.depth ?? 0));
    if (layers.some((layer) => layer.fadesScan))
      pen.trace(cornersOf([0, 0, sheet.result.width, sheet.result.height]), "white", { fill: 0.75 });
    for (const layer of layers) {
      if (layer.paint && !this.#pictures.has(layer)) this.#pictures.set(layer, layer.paint(sheet.ink));
      if (layer.paint) context.drawImage(this.#pictures.get(layer), 0, 0);
      else layer.draw(pen, sheet.result);
    }
    if (this.#marked) pen.frame(this.#marked, MARK_COLOUR);
  }
}
