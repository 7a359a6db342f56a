"use strict";
// A batch's pages: the list, the viewer and the details. Only the rows in sight exist, so any length opens at once.

const ROW_HEIGHT = 52;
const ROWS_FETCHED = 100;
const FILTERS = { all: "All", doubtful: "To check", failed: "Failed" };

class PageBrowser {
  #query = { show: "all", search: "" };
  #blocks = new Map(); // promises of ROWS_FETCHED rows each
  #total = 0;
  #position = -1;
  #row = null;

  /** `source.list({show, search, offset, limit})` gives `{total, items}`, and `source.load(item)` a Sheet. */
  constructor(source) {
    this.source = source;
    this.viewer = new Viewer({
      layers: ["Repaired corners", "Cells by class", "Regions"],
      onPick: (point) => this.details.reveal(point),
    });
    this.details = new Details(this.viewer, source.correct && ((key, text) => this.#correct(key, text)));
    this.rows = h(".rows");
    this.list = h(".scroll", { onscroll: () => this.#showRows() }, this.rows);
    this.filters = Object.entries(FILTERS).map(([show, name]) =>
      h(
        "button.chip",
        { "aria-pressed": String(show === "all"), value: show, onclick: () => this.filter({ show }) },
        name,
      ),
    );
    this.search = h("input", {
      type: "search",
      placeholder: "Find a file ( / )",
      "aria-label": "Find a file",
      oninput: () => this.filter({ search: this.search.value }),
    });
    this.element = h(
      ".browser",
      h(
        "nav.pages",
        h(".finder", this.search, h(".choices", this.filters)),
        this.list,
        h(".hints", h("span", key("↑"), key("↓"), " page"), h("span", key("1"), "–", key("6"), " layers")),
      ),
      this.viewer.element,
      this.details.element,
    );
    onKeys(this.element, (event) => this.#press(event));
    new ResizeObserver(() => this.#showRows()).observe(this.list);
  }

  async filter(change, position = 0) {
    this.#query = { ...this.#query, ...change };
    for (const button of this.filters) button.setAttribute("aria-pressed", button.value === this.#query.show);
    this.#blocks = new Map();
    this.list.scrollTop = 0;
    await this.open(position);
  }

  /** Fetches the list again, and the open page if its state has changed. */
  async refresh() {
    this.#blocks = new Map();
    const row = await this.#rowAt(Math.max(0, this.#position));
    if (!this.#row || (row?.id === this.#row.id && row.status !== this.#row.status))
      await this.open(Math.max(0, this.#position));
    else await this.#showRows();
  }

  async open(position) {
    this.#position = position;
    const row = await this.#rowAt(position);
    if (position !== this.#position) return;
    this.#row = row;
    this.rows.style.height = `${this.#total * ROW_HEIGHT}px`;
    const [top, { scrollTop, clientHeight }] = [position * ROW_HEIGHT, this.list];
    if (clientHeight) this.list.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
    this.#showRows();
    let [sheet, message] = [null, row ? (row.error ?? "This page is still being worked on.") : "No pages."];
    if (row?.status === "done")
      [sheet, message] = await this.source.load(row).then(
        (sheet) => [sheet, null],
        (error) => [null, error.message],
      );
    if (row !== this.#row) return;
    this.viewer.show(sheet, message);
    this.details.show(sheet);
  }

  async #correct(key, text) {
    const [row, sheet] = [this.#row, this.details.sheet];
    sheet.result = await this.source.correct(row, key, text);
    if (row === this.#row) this.details.show(sheet);
    await this.refresh();
  }

  async #rowAt(position) {
    const [block, blocks] = [Math.floor(position / ROWS_FETCHED), this.#blocks];
    if (!blocks.has(block))
      blocks.set(block, this.source.list({ ...this.#query, offset: block * ROWS_FETCHED, limit: ROWS_FETCHED }));
    const { total, items } = await blocks.get(block);
    if (blocks !== this.#blocks) return this.#rowAt(position);
    this.#total = total;
    return items[position % ROWS_FETCHED];
  }

  async #showRows() {
    const { scrollTop, clientHeight } = this.list;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - 5);
    const count = Math.min(Math.ceil(clientHeight / ROW_HEIGHT) + 10, this.#total - first);
    const rows = await Promise.all(Array.from({ length: count }, (_, n) => this.#rowAt(first + n)));
    if (scrollTop !== this.list.scrollTop) return;
    this.rows.style.height = `${this.#total * ROW_HEIGHT}px`;
    fill(
      this.rows,
      rows.map((row, n) => row && this.#rowView(row, first + n)),
    );
  }

  #rowView(row, position) {
    return h(
      position === this.#position ? ".row.selected" : ".row",
      { style: { top: `${position * ROW_HEIGHT}px` }, title: row.source, onpointerdown: () => this.open(position) },
      h(".file", row.source.split("/").at(-1)),
      h(
        ".about",
        h("span", `page ${row.page}`),
        row.status === "failed" && tag("bad", "failed"),
        row.status === "pending" && tag("plain", "pending"),
        row.separator ? tag("plain", "separator") : row.blank && tag("plain", "blank"),
        row.order && tag(row.order === "passed" ? "good" : "warn", row.order),
        row.doubtful > 0 && tag("warn", `${row.doubtful} doubtful`),
      ),
    );
  }

  #press(event) {
    if (event.target === this.search && ["Enter", "Escape"].includes(event.key)) return this.search.blur();
    if (hasModifier(event) || isTyping(event)) return;
    const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: 10, PageUp: -10, Home: -Infinity, End: Infinity }[
      event.key
    ];
    if (step) this.open(Math.max(0, Math.min(this.#position + step, this.#total - 1)));
    else if (event.key === "/") this.search.focus();
    else if (!this.viewer.press(event.key)) return;
    event.preventDefault();
  }
}
