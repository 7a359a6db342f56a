"use strict";
// What can be laid over a scan. Each layer draws in pixels of the upright page; `pen.pixel` is one of the screen.

const CLASS_COLOURS = {
  digits: "#2563eb",
  text: "#16a34a",
  vertical_text: "#0d9488",
  capitals: "#ea580c",
  vertical_capitals: "#db2777",
  grey: "#7c3aed",
  black: "#a16207",
  empty: "#94a3b8",
};
const REGION_COLOURS = {
  customer_address: "#2563eb",
  return_address: "#7c3aed",
  items: "#15803d",
  amounts: "#c2410c",
  payment: "#be185d",
};
const RULE_COLOURS = { solid: "#0891b2", dashed: "#d97706", double: "#7c3aed", edge: "#65a30d" };
// None is red, which is kept for restored strokes.
const OWNER_COLOURS = [
  [29, 78, 216],
  [101, 163, 13],
  [21, 128, 61],
  [162, 28, 175],
  [217, 119, 6],
  [8, 145, 178],
  [30, 41, 59],
  [2, 132, 199],
  [109, 40, 217],
  [154, 52, 18],
  [15, 118, 110],
];
const NOBODY_COLOUR = [130, 138, 150];
const RESTORED_COLOUR = [255, 23, 68];

class Pen {
  constructor(context, sheet, pixel) {
    Object.assign(this, { context, sheet, pixel });
  }

  /** `points` lie on the source page. With `fill`, an opacity, they close. */
  trace(points, colour, { width = 1, fill } = {}) {
    const { context } = this;
    context.beginPath();
    for (const [x, y] of this.sheet.upright(points)) context.lineTo(x, y);
    context.strokeStyle = context.fillStyle = colour;
    context.lineWidth = width * this.pixel;
    if (fill !== undefined) {
      context.closePath();
      context.globalAlpha = fill;
      context.fill();
      context.globalAlpha = 1;
    }
    context.stroke();
  }

  ring(point, colour) {
    const { context } = this;
    context.beginPath();
    context.arc(...this.sheet.upright([point])[0], 11 * this.pixel, 0, 2 * Math.PI);
    context.strokeStyle = colour;
    context.lineWidth = 3 * this.pixel;
    context.stroke();
  }

  /** Stands clear of the place, so that it hides no stroke. */
  frame(points, colour) {
    const { context } = this;
    const [left, top, right, bottom] = boxAround(this.sheet.upright(points), 6 * this.pixel);
    context.beginPath();
    context.roundRect(left, top, right - left, bottom - top, 7 * this.pixel);
    [context.strokeStyle, context.fillStyle, context.lineWidth] = [colour, `${colour}14`, 2.5 * this.pixel];
    context.fill();
    context.stroke();
  }

  label(points, colour, text) {
    const { context, pixel } = this;
    const [left, top] = boxAround(this.sheet.upright(points));
    context.font = `600 ${12 * pixel}px system-ui, sans-serif`;
    context.fillStyle = colour;
    context.fillRect(left - pixel, top - 18 * pixel, context.measureText(text).width + 12 * pixel, 18 * pixel);
    context.fillStyle = "white";
    context.fillText(text, left + 5 * pixel, top - 5 * pixel);
  }
}

const ownerColour = ({ owner }) => (owner ? OWNER_COLOURS[owner % OWNER_COLOURS.length] : NOBODY_COLOUR);

/** In the order of their keys, 1 to 6. A layer has either `draw`, or `paint` for a picture of the whole page. */
const LAYERS = [
  {
    name: "Rules",
    legend: RULE_COLOURS,
    draw: (pen, { rules }) => rules.forEach((rule) => pen.trace(rule.points, RULE_COLOURS[rule.style], { width: 2 })),
  },
  { name: "Restored strokes", depth: 2, paint: (ink) => ink.paint(ink.restored, () => RESTORED_COLOUR) },
  {
    name: "Repaired corners",
    depth: 3,
    draw: (pen, { corners }) => corners.forEach(({ at }) => pen.ring(at, "#e11d48")),
  },
  {
    name: "Cells by class",
    legend: CLASS_COLOURS,
    draw: (pen, { cells }) =>
      cells.forEach((cell) =>
        pen.trace(cell.polygon, CLASS_COLOURS[cell.class], { fill: cell.class === "empty" ? 0.04 : 0.14 }),
      ),
  },
  { name: "Ink by field", depth: 1, fadesScan: true, paint: (ink) => ink.paint(ink.pieces, ownerColour) },
  {
    name: "Regions",
    depth: 4,
    draw(pen, { regions }) {
      for (const { kind, polygon } of regions) {
        pen.trace(polygon, REGION_COLOURS[kind], { width: 2, fill: 0.05 });
        pen.label(polygon, REGION_COLOURS[kind], spaced(kind));
      }
    },
  },
];
