"use strict";
// A page's cleaned ink, as `pack_ink` in workers/pictures.py wrote it. Coordinates are pixels of the upright page.

const INK_FORMAT = 1;

class Ink {
  static async unpack(blob) {
    const stream = blob.stream().pipeThrough(new DecompressionStream("deflate"));
    return new Ink(new Uint8Array(await new Response(stream).arrayBuffer()));
  }

  constructor(bytes) {
    let at = 0;
    const column = (Numbers, count) => {
      const numbers = new Numbers(count);
      for (let shift = 0; shift < 8 * Numbers.BYTES_PER_ELEMENT; shift += 8)
        for (let i = 0; i < count; i++) numbers[i] |= bytes[at++] << shift;
      return numbers;
    };
    const summed = (steps) => {
      for (let i = 0, place = 0; i < steps.length; i++) steps[i] = place += (steps[i] >> 1) ^ -(steps[i] & 1);
      return steps;
    };
    const [format, width, height, grouped, restored, runs] = column(Uint32Array, 6);
    if (format !== INK_FORMAT) throw new Error("This page's ink was stored by a later release of formmill.");
    const counts = column(Uint32Array, grouped + restored);
    const owners = column(Uint16Array, grouped);
    const captions = column(Uint8Array, grouped);
    Object.assign(this, { width, height });
    this.y = summed(column(Uint16Array, runs));
    this.x = summed(column(Uint16Array, runs));
    this.lengths = column(Uint16Array, runs);

    let end = 0;
    const pieces = Array.from(counts, (count, n) => {
      const [first, owner, caption] = [end, owners[n] ?? 0, Boolean(captions[n])];
      end += count;
      return { first, end, owner, caption, box: this.#boxOf(first, end) };
    });
    this.pieces = pieces.slice(0, grouped);
    this.restored = pieces.slice(grouped);
  }

  #boxOf(first, end) {
    let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
    for (let run = first; run < end; run++) {
      left = Math.min(left, this.x[run]);
      right = Math.max(right, this.x[run] + this.lengths[run]);
      top = Math.min(top, this.y[run]);
      bottom = Math.max(bottom, this.y[run] + 1);
    }
    return [left, top, right, bottom];
  }

  /** A canvas of what lies in the box, each piece in the colour that `colourOf` gives it as [red, green, blue]. */
  paint(pieces, colourOf, [left, top, right, bottom] = [0, 0, this.width, this.height]) {
    const [width, height] = [Math.max(1, right - left), Math.max(1, bottom - top)];
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    for (const piece of pieces) {
      const [red, green, blue] = colourOf(piece);
      const colour = (255 << 24) | (blue << 16) | (green << 8) | red;
      for (let run = piece.first; run < piece.end; run++) {
        const row = (this.y[run] - top) * width - left;
        const [start, stop] = [Math.max(this.x[run], left), Math.min(this.x[run] + this.lengths[run], right)];
        if (this.y[run] >= top && this.y[run] < bottom && start < stop) pixels.fill(colour, row + start, row + stop);
      }
    }
    const canvas = h("canvas", { width, height });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }
}
