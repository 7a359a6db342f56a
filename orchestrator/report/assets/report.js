"use strict";
// The report: the page browser, fed from the files beside report.html.

const awaited = new Map(); // by page number, those waiting for its script

/** Called by each page's script. */
function pageLoaded(id, result, toSource, ink) {
  const bytes = Uint8Array.from(atob(ink), (character) => character.charCodeAt(0));
  awaited.get(id)?.shift()?.(Sheet.load(result, toSource, `report/${id}.jpg`, new Blob([bytes])));
}

function loadPage({ id }) {
  return new Promise((resolve, reject) => {
    awaited.set(id, [...(awaited.get(id) ?? []), resolve]);
    const script = h("script", {
      src: `report/${id}.js`,
      charset: "utf-8",
      onload: () => script.remove(),
      onerror() {
        awaited.delete(id);
        reject(new Error("The folder named “report” must stay beside report.html."));
      },
    });
    document.head.append(script);
  });
}

const pages = JSON.parse(document.getElementById("pages").textContent).map((row, n) => ({
  id: n + 1,
  source: "",
  ...row,
}));
const matches = {
  all: () => true,
  doubtful: (row) => row.doubtful || row.order === "flagged",
  failed: (row) => row.status === "failed",
};

async function listPages({ show, search, offset, limit }) {
  const found = pages.filter((row) => matches[show](row) && row.source.toLowerCase().includes(search.toLowerCase()));
  return { total: found.length, items: found.slice(offset, offset + limit) };
}

function showTotals() {
  const failed = pages.filter(matches.failed).length;
  const flagged = pages.filter((row) => row.order === "flagged").length;
  const doubtful = pages.reduce((sum, row) => sum + (row.doubtful ?? 0), 0);
  fill(
    document.getElementById("totals"),
    h("span", counted(pages.length, "page")),
    failed > 0 && tag("bad", `${number(failed)} failed`),
    flagged > 0 && tag("warn", counted(flagged, "flagged order")),
    doubtful > 0 && tag("warn", counted(doubtful, "doubtful field")),
  );
}

const browser = new PageBrowser({ list: listPages, load: loadPage });
fill(document.getElementById("main"), browser.element);
showTotals();
browser.open(0);
