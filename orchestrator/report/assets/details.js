"use strict";
// What a page says: each value beside its cleaned ink, the order with its flags, and the facts of the scan.

const CUSTOMER_PARTS = ["customer", "address", "postcode", "city", "country", "phone", "email"];
const LINE_PARTS = {
  reference: "Reference",
  description: "Description",
  quantity: "Qty",
  unit_price: "Price",
  line_total: "Total",
};
const CLOSING_PARTS = ["subtotal", "discount", "postage", "tax", "total", "payment", "card_number"];
const LISTED_INK = { width: 200, height: 38, scale: 0.45 };

const isDoubtful = (field) => field.confidence < DOUBTFUL_BELOW;
const isFilled = (field) => !["", "unticked", "absent"].includes(field.value);
const labelOf = (field) => field.name || field.label || "No label";
const capitalised = (name) => name[0].toUpperCase() + spaced(name.slice(1));

/** The ink is painted only when it scrolls into view, since a page may have a thousand values. */
const inkWatcher = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      inkWatcher.unobserve(target);
      target.paint();
    }
  },
  { rootMargin: "200px" },
);

/** At most this large on the screen. It is reduced here: left to CSS, thin strokes would drop out, and an E be an F. */
function inkPicture(sheet, value, { width, height, scale }) {
  const ink = sheet.inkOf(value);
  if (!ink) return h("span.faint", "no ink");
  const factor = Math.min(scale, width / ink.width, height / ink.height) * devicePixelRatio;
  const canvas = h("canvas", {
    width: Math.ceil(ink.width * factor),
    height: Math.ceil(ink.height * factor),
    role: "img",
    "aria-label": "Ink",
  });
  canvas.style.width = `${canvas.width / devicePixelRatio}px`;
  const context = Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "high" });
  context.drawImage(ink, 0, 0, canvas.width, canvas.height);
  return canvas;
}

function lazyInk(sheet, value) {
  const holder = h(".ink");
  holder.paint = () => fill(holder, inkPicture(sheet, value, { ...LISTED_INK, width: holder.clientWidth - 12 }));
  inkWatcher.observe(holder);
  return holder;
}

/** Every place of an order where a value is or could be, with a spare line for one that was missed. */
function orderSlots(order) {
  const whole = (key) => ({ key, label: capitalised(key), value: order[key] });
  const spare = { number: Math.max(0, ...order.lines.map((line) => line.number)) + 1 };
  const ofLine = (line) =>
    Object.keys(LINE_PARTS).map((part) => ({
      key: `lines.${line.number}.${part}`,
      label: `${capitalised(part)} of line ${line.number}`,
      value: line[part],
      line: line.number,
    }));
  return [
    ...CUSTOMER_PARTS.map(whole),
    ...[...order.lines, spare].flatMap(ofLine),
    ...CLOSING_PARTS.map(whole),
    ...order.unplaced.map((value) => ({ key: value.key, label: "Other writing", value })),
  ];
}

/** `show(value, key, label)` makes what stands for one value. With `everyPart`, also for those that the order lacks. */
function orderView(order, show, { everyPart = false } = {}) {
  const slots = orderSlots(order);
  const shown = ({ value, key, label }) => show(value, key, label);
  const pairs = (ofCustomer) =>
    h(
      ".pairs",
      slots
        .filter(({ key, line, value }) => !line && CUSTOMER_PARTS.includes(key) === ofCustomer && (value || everyPart))
        .map((slot) => h(".pair", h("span.name", slot.label), shown(slot))),
    );
  const lines = [...new Set(slots.filter(({ line, value }) => line && (value || everyPart)).map(({ line }) => line))];
  const parts = Object.keys(LINE_PARTS);
  const row = (number) =>
    h(
      "tr",
      h("th", String(number)),
      slots.filter(({ line }) => line === number).map((slot, n) => h(`td.${parts[n]}`, shown(slot))),
    );
  return h(
    ".order",
    h(
      `.verdict.${order.status}`,
      h("strong", order.status === "passed" ? "Passed" : "Flagged"),
      h(
        "ul",
        order.reasons.map((reason) => h("li", reason)),
        order.notes.map((note) => h("li.note", note)),
      ),
    ),
    pairs(true),
    lines.length > 0 &&
      h(
        "table.lines",
        h(
          "thead",
          h(
            "tr",
            h("th"),
            parts.map((part) => h(`th.${part}`, LINE_PARTS[part])),
          ),
        ),
        h("tbody", lines.map(row)),
      ),
    pairs(false),
  );
}

class Details {
  #tab = null; // the one that the user chose
  #fields = "filled";
  #rows = new Map();

  /** With `onCorrect(key, text)`, which resolves once it is saved, values can be typed over. */
  constructor(viewer, onCorrect = null) {
    Object.assign(this, { viewer, onCorrect, element: h("aside.details") });
  }

  show(sheet) {
    const same = sheet?.ink && sheet.ink === this.sheet?.ink;
    const scrolled = same ? this.element.querySelector(".scroll")?.scrollTop : 0;
    const focused = same && this.element.contains(document.activeElement) && document.activeElement.name;
    this.sheet = sheet;
    this.#rows.clear();
    inkWatcher.disconnect();
    if (!sheet?.ink) return fill(this.element);
    const { order, fields } = sheet.result;
    const tabs = new Map();
    if (order)
      tabs.set("Order", () =>
        orderView(order, (...slot) => this.#orderValue(...slot), { everyPart: Boolean(this.onCorrect) }),
      );
    if (fields.length) tabs.set("Fields", () => this.#fieldList());
    tabs.set("Page", () => this.#facts());
    const open = tabs.has(this.#tab) ? this.#tab : [...tabs.keys()][0];
    const choose = (name) => () => {
      this.#tab = name;
      this.show(sheet);
    };
    const body = h(".scroll", tabs.get(open)());
    fill(
      this.element,
      h(
        ".tabs",
        [...tabs.keys()].map((name) =>
          h("button", { "aria-pressed": String(name === open), onclick: choose(name) }, name),
        ),
      ),
      body,
    );
    body.scrollTop = scrolled;
    if (focused) body.querySelector(`[name="${focused}"]`)?.focus({ preventScroll: true });
  }

  /** Shows the smallest field at a point of the upright page. */
  reveal(point) {
    const area = ([left, top, right, bottom]) => (right - left) * (bottom - top);
    const [found] = this.sheet.result.fields
      .map((field) => ({ field, box: boxAround(this.sheet.upright(field.polygon), 6) }))
      .filter(({ box }) => holds(box, point))
      .sort((a, b) => area(a.box) - area(b.box));
    if (!found) return this.viewer.mark(null);
    if (!this.#rows.has(found.field)) {
      [this.#tab, this.#fields] = ["Fields", isFilled(found.field) ? "filled" : "all"];
      this.show(this.sheet);
    }
    this.#select(found.field, false);
    this.#rows.get(found.field).scrollIntoView({ block: "center" });
  }

  #select(field, approach) {
    for (const [other, row] of this.#rows) row.classList.toggle("selected", other === field);
    this.viewer.mark(field.polygon, { approach });
  }

  #fieldList() {
    const { fields, corrections = [] } = this.sheet.result;
    const corrected = new Map(corrections.map((correction) => [correction.key, correction]));
    const kinds = {
      filled: fields.filter((field) => isFilled(field) || isDoubtful(field) || corrected.has(`fields.${field.id}`)),
      doubtful: fields.filter(isDoubtful),
      all: fields,
    };
    const choose = (kind) => () => {
      this.#fields = kind;
      this.show(this.sheet);
    };
    const row = (field) => {
      const correction = corrected.get(`fields.${field.id}`);
      const element = h(
        isDoubtful(field) ? ".field.doubtful" : ".field",
        { onclick: () => this.#select(field, true), onfocusin: () => this.#select(field, true) },
        h(
          ".caption",
          h("span.name", { title: labelOf(field) }, labelOf(field)),
          correction
            ? correctionTag(correction)
            : isDoubtful(field)
              ? tag("warn", `doubtful · ${percent(field.confidence)}`)
              : h("span.faint", percent(field.confidence)),
        ),
        lazyInk(this.sheet, field),
        this.#text(field.value, `fields.${field.id}`, labelOf(field)),
      );
      this.#rows.set(field, element);
      return element;
    };
    return [
      h(
        ".choices",
        Object.entries(kinds).map(([kind, list]) =>
          h(
            "button.chip",
            { "aria-pressed": String(kind === this.#fields), onclick: choose(kind) },
            `${capitalised(kind)} ${list.length}`,
          ),
        ),
      ),
      kinds[this.#fields].map(row),
    ];
  }

  #orderValue(value, key, label) {
    const mark = () => this.viewer.mark(value?.polygon);
    const title = value?.first_reading != null && `First read as ${value.first_reading}`;
    return h(
      value?.doubtful ? ".slot.doubtful" : ".slot",
      { onclick: mark, onfocusin: mark, title },
      this.#text(value?.text ?? "", `order.${key}`, label),
    );
  }

  #text(text, key, label) {
    if (!this.onCorrect) return h(".value", { tabindex: 0 }, text);
    const input = valueInput(text, key, label);
    input.addEventListener("change", () => this.onCorrect(key, input.value).catch(() => (input.value = text)));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Escape") input.value = text;
      if (event.key === "Escape" || (event.key === "Enter" && !event.shiftKey)) input.blur();
    });
    return input;
  }

  #facts() {
    const result = this.sheet.result;
    const facts = {
      Source: `${result.source}, page ${result.page}`,
      Document: result.document,
      Profile: result.profile,
      Sheet: (result.separator && "separator") || (result.blank && "blank") || null,
      Size: `${result.width} × ${result.height} pixels`,
      Resolution: `${result.dpi.map(Math.round).join(" × ")} dpi`,
      Turned: `${result.rotation}°`,
      Skew: `${result.skew}°`,
      Rules: result.rules.length,
      "Repaired corners": result.corners.length,
      Cells: result.cells.length,
      Tables: result.tables.length,
      Regions: result.regions.map(({ kind }) => spaced(kind)).join(", ") || "none",
    };
    const pairs = [...Object.entries(facts), ...result.barcodes.map(({ format, text }) => [format, text])];
    return h(
      "dl.facts",
      pairs.map(([name, fact]) => fact != null && [h("dt", name), h("dd", String(fact))]),
    );
  }
}

/** A text area, since an input would drop the line breaks of an address. */
function valueInput(text, key, label) {
  return h(
    "textarea.value",
    { name: key, "aria-label": label, rows: text.split("\n").length, spellcheck: "false", autocomplete: "off" },
    text,
  );
}

function correctionTag({ machine_value, value, time }) {
  const element = tag("good", value === machine_value ? "accepted" : `was ${machine_value || "empty"}`);
  element.title = new Date(time).toLocaleString();
  return element;
}
