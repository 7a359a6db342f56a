"use strict";
// One batch: the report's page browser, fed from the API, with values that can be typed over.

function batchPage(id, show) {
  const browser = new PageBrowser({
    list: (query) => api("GET", `/batches/${id}/pages`, { query }),
    load: async (row) => loadSheet(await api("GET", `/pages/${row.id}`)),
    async correct(row, key, value) {
      try {
        return (await api("POST", `/pages/${row.id}/corrections`, { body: { key, value } })).result;
      } catch (error) {
        notify(`Not saved. ${error.message}`, "bad");
        throw error;
      } finally {
        refresh();
      }
    },
  });
  const element = h(".batch-page");
  let [line, state] = [null, ""];
  const refresh = keepFresh(element, async () => {
    const batch = await api("GET", `/batches/${id}/summary`).catch((error) =>
      error.status === 404 ? null : Promise.reject(error),
    );
    if (!batch) {
      line = null;
      fill(element, h("p.nothing", "There is no such batch. It may have been purged."));
      return 60;
    }
    const earlier = state;
    state = [batch.pages, batch.done, batch.failed, batch.to_review].join();
    if (!line) {
      line = new BatchLine(batch, refresh);
      fill(element, line.element, browser.element);
      browser.filter({ show });
    } else if (state !== earlier) await browser.refresh();
    line.update(batch);
    return batch.pending ? 1 : 5;
  });
  return element;
}
