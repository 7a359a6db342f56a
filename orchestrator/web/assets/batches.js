"use strict";
// The overview: how the centre is doing, and its batches.

const BATCHES_SHOWN = 25;
const FAILURES_SHOWN = 5;
const ORIGINS = { run: "run", submit: "submitted", api: "uploaded", watch: "hot folder" };
const EXPORTS = {
  "fields.csv": "Fields (CSV)",
  "orders.csv": "Orders (CSV)",
  "orders.xlsx": "Orders (Excel)",
  "all.zip": "Everything (ZIP)",
};

function when(time) {
  const moment = new Date(time);
  const today = moment.toDateString() === new Date().toDateString();
  return moment.toLocaleString([], { dateStyle: today ? undefined : "medium", timeStyle: "short" });
}

function duration(seconds) {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function progressOf(batch) {
  const part = (name) => h(`i.${name}`, { style: { width: `${(100 * batch[name]) / batch.pages}%` } });
  const finished = batch.done + batch.failed;
  const took = batch.finished_at && duration((new Date(batch.finished_at) - new Date(batch.created_at)) / 1000);
  return h(
    ".progress",
    h(
      ".numbers",
      h(
        "span",
        batch.pending
          ? `${number(finished)} of ${counted(batch.pages, "page")}`
          : `${counted(batch.done, "page")} done`,
      ),
      batch.failed > 0 && tag("bad", `${number(batch.failed)} failed`),
      h("span.faint", took ? `in ${took}` : finished ? percent(finished / batch.pages) : "queued"),
    ),
    h(
      batch.pending ? ".track.busy" : ".track",
      { role: "progressbar", "aria-valuemax": batch.pages, "aria-valuenow": finished },
      part("done"),
      part("failed"),
    ),
  );
}

function actionsOf(batch, refresh) {
  const act = (verb, past) => async () => {
    if (
      verb === "cancel" &&
      !confirm(`Cancel ${counted(batch.pending, "pending page")}? Retry can take them up again.`)
    )
      return;
    await api("POST", `/batches/${batch.id}/${verb}`).then(
      ({ pages }) => notify(pages ? `${counted(pages, "page")} ${past}.` : `No page could be ${past}.`),
      (error) => notify(error.message, "bad"),
    );
    refresh();
  };
  const links = Object.entries(EXPORTS).map(([name, title]) =>
    h("a", { href: `/api/batches/${batch.id}/exports/${name}`, download: true }, title),
  );
  links.push(
    h("a", { href: `/api/batches/${batch.id}/results`, download: `${batch.id}-results.jsonl` }, "Results (JSON Lines)"),
  );
  return h(
    ".actions",
    batch.pending > 0 && h("button.button.quiet", { onclick: act("cancel", "cancelled") }, "Cancel"),
    batch.failed > 0 && h("button.button", { onclick: act("retry", "queued again") }, "Retry"),
    batch.to_review > 0 && h("a.button.warn", { href: `#/review/${batch.id}` }, `Review ${number(batch.to_review)}`),
    h("details.menu", h("summary.button", "Export"), h(".panel", links)),
  );
}

/** Keeps one batch's line up to date, touching only the parts that changed, so that focus and menus stay. */
class BatchLine {
  #shown = {};

  constructor(batch, refresh, { withFailures = false } = {}) {
    Object.assign(this, { refresh, withFailures, progress: h(""), actions: h(""), failures: h("ul.failures") });
    this.element = h(
      "article.batch",
      h(
        "a.title",
        { href: `#/batches/${batch.id}`, title: batch.name },
        h("strong", batch.name || batch.id),
        h(
          "span.faint",
          `${when(batch.created_at)} · ${ORIGINS[batch.origin]} · ${batch.id}`,
          batch.urgent && tag("busy", "urgent"),
        ),
      ),
      this.progress,
      this.actions,
      this.failures,
    );
  }

  update(batch) {
    const changed = (...names) => names.some((name) => batch[name] !== this.#shown[name]);
    if (changed("pages", "done", "failed")) fill(this.progress, progressOf(batch));
    const inUse = this.actions.querySelector("[open]") || this.actions.matches(":active");
    const offered = [batch.pending > 0, batch.failed > 0, batch.to_review].join();
    if (offered !== this.offered && !inUse) {
      this.offered = offered;
      fill(this.actions, actionsOf(batch, this.refresh));
    }
    if (this.withFailures && changed("failed")) this.#showFailures(batch);
    this.#shown = batch;
  }

  async #showFailures({ id, failed }) {
    const query = { show: "failed", limit: FAILURES_SHOWN };
    const { items } = failed ? await api("GET", `/batches/${id}/pages`, { query }) : { items: [] };
    fill(
      this.failures,
      items.map((page) => h("li", h("strong", `${page.source}, page ${page.page}`), page.error)),
      failed > FAILURES_SHOWN && h("li", h("a", { href: `#/batches/${id}/failed` }, `Show all ${number(failed)}`)),
    );
  }
}

function overview() {
  const figures = {
    pending: h(".figure", "–"),
    last_minute: h(".figure", "–"),
    last_hour: h(".figure", "–"),
    to_review: h(".figure", "–"),
  };
  const tile = (name, title, ...more) => h(".panel.tile", h(".name", title), figures[name], more);
  const [left, list, pager] = [h("span.faint"), h(".panel.batches"), h(".pager")];
  const element = h(
    ".scroll.overview",
    h(
      ".column",
      h(
        ".tiles",
        tile("pending", "Pages waiting", left),
        tile("last_minute", "Pages in the last minute"),
        tile("last_hour", "Pages in the last hour"),
        tile("to_review", "Values to check", h("a.button.primary", { href: "#/review" }, "Review", key("R"))),
      ),
      dropZone(),
      list,
      pager,
    ),
  );
  let [offset, lines, paged] = [0, new Map(), ""];

  function turnBy(step) {
    offset = Math.max(0, offset + step * BATCHES_SHOWN);
    element.refresh();
  }

  function showPager(total) {
    const turn = (title, step, possible) =>
      h("button.button", { disabled: !possible, onclick: () => turnBy(step) }, title);
    if (paged === `${offset} ${total}`) return;
    paged = `${offset} ${total}`;
    fill(
      pager,
      total > BATCHES_SHOWN && [
        h(
          "span.faint",
          `${number(offset + 1)} to ${number(Math.min(offset + BATCHES_SHOWN, total))} of ${number(total)}`,
        ),
        turn("Newer", -1, offset > 0),
        turn("Older", 1, offset + BATCHES_SHOWN < total),
      ],
    );
  }

  element.refresh = keepFresh(element, async () => {
    const [activity, { total, items }] = await Promise.all([
      api("GET", "/activity"),
      api("GET", "/batches", { query: { limit: BATCHES_SHOWN, offset } }),
    ]);
    if (offset && !items.length) offset = 0;
    for (const [name, figure] of Object.entries(figures)) fill(figure, number(activity[name]));
    fill(
      left,
      activity.pending > 0 &&
        activity.last_minute > 0 &&
        `about ${duration((60 * activity.pending) / activity.last_minute)}`,
    );
    showWaiting(activity.to_review);
    const order = [...lines.keys()].join();
    lines = new Map(
      items.map((batch) => [
        batch.id,
        lines.get(batch.id) ?? new BatchLine(batch, element.refresh, { withFailures: true }),
      ]),
    );
    for (const batch of items) lines.get(batch.id).update(batch);
    if (!items.length) fill(list, h("p.nothing", "No batches yet."));
    else if (order !== [...lines.keys()].join())
      fill(
        list,
        [...lines.values()].map((line) => line.element),
      );
    showPager(total);
    return activity.pending ? 1 : 3;
  });
  return element;
}
