"use strict";
// One finished page with its pictures, and the geometry between the source page and the upright one.

const PIXELS_PER_MM = 300 / 25.4;
const INK_COLOUR = [22, 27, 34];

function boxAround(points, margin = 0) {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const box = [Math.min(...xs) - margin, Math.min(...ys) - margin, Math.max(...xs) + margin, Math.max(...ys) + margin];
  return box.map(Math.round);
}

const cornersOf = ([left, top, right, bottom]) => [
  [left, top],
  [right, top],
  [right, bottom],
  [left, bottom],
];
const holds = ([left, top, right, bottom], [x, y]) => left <= x && x <= right && top <= y && y <= bottom;
const centreOf = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];

class Sheet {
  /** `ink` is a Blob. A failed page has neither that nor a scan. */
  static async load(result, toSource, scanAddress, ink) {
    if (result.status !== "done") return new Sheet(result);
    const scan = new Image();
    const loaded = new Promise((resolve, reject) => {
      scan.onload = resolve;
      scan.onerror = () => reject(new Error("The picture of this page could not be loaded."));
    });
    scan.src = scanAddress;
    const [unpacked] = await Promise.all([Promise.resolve(ink).then(Ink.unpack), loaded]);
    const [[xx, xy, x0], [yx, yy, y0]] = toSource;
    return new Sheet(result, scan, unpacked, new DOMMatrix([xx, yx, xy, yy, x0, y0]).inverse());
  }

  constructor(result, scan, ink, fromSource) {
    Object.assign(this, { result, scan, ink, fromSource });
  }

  /** Points of the source page, as points of the upright one. */
  upright(points) {
    const { a, b, c, d, e, f } = this.fromSource;
    return points.map(([x, y]) => [a * x + c * y + e, b * x + d * y + f]);
  }

  /** Draws the scan on a context whose units are pixels of the upright page. */
  drawScan(context) {
    const { a, b, c, d, e, f } = this.fromSource;
    context.save();
    context.transform(a, b, c, d, e, f);
    context.imageSmoothingQuality = "high";
    context.drawImage(this.scan, 0, 0, this.result.width, this.result.height);
    context.restore();
  }

  /** The pieces of a value: those centred in its place and, if that fills its cells, all that overran them. */
  piecesOf({ polygon, cells = [] }) {
    const place = boxAround(this.upright(polygon), 2);
    const boxes = new Map(
      this.result.cells
        .filter(({ id }) => cells.includes(id))
        .map((cell) => [cell.id, boxAround(this.upright(cell.polygon))]),
    );
    return this.ink.pieces.filter(({ box, owner, caption }) => {
      if (caption) return false;
      const centre = centreOf(box);
      if (!boxes.has(owner)) return holds(place, centre) && (!owner || !boxes.size);
      return holds(place, centre) || !holds(boxes.get(owner), centre);
    });
  }

  /** A value's cleaned ink, cut close, or null where it has none. */
  inkOf(value) {
    const pieces = value.polygon?.length ? this.piecesOf(value) : [];
    if (!pieces.length) return null;
    const box = pieces.reduce((box, piece) => boxAround([...cornersOf(box), ...cornersOf(piece.box)]), pieces[0].box);
    return this.ink.paint(pieces, () => INK_COLOUR, boxAround(cornersOf(box), 4));
  }
}
