"use strict";
// A page that this operator holds, and the steps of checking it.

const STATES = { checkbox: ["ticked", "unticked"], signature: ["present", "absent"] };
const VERDICT = "order.status";

class HeldPage {
  /** The next free page with its pictures loaded, or null. */
  static async claim(batch) {
    const claim = await api("POST", "/review/claims", { query: { batch } });
    if (!claim) return null;
    const page = new HeldPage(claim);
    try {
      page.sheet = await loadSheet(claim.page);
    } catch (error) {
      page.release({ later: true });
      throw error;
    }
    return page;
  }

  constructor({ id, page }) {
    this.claim = id;
    this.view = page;
    this.listed = new Set(page.to_review); // stays as it was, so that checked fields can be gone back to
    this.sent = new Map(); // by key, what was typed here
    this.refused = new Map(); // by key, the text that could not be saved, and the cause
    this.skipped = new Set();
    this.saving = Promise.resolve();
  }

  /** Every value of a flagged order, its verdict, and the doubtful fields. Those that are `open` need an answer. */
  get steps() {
    const { result, to_review } = this.view;
    const flagged = to_review.includes("order");
    if (flagged) this.listed.add("order");
    const steps = [];
    if (this.listed.has("order")) {
      for (const { key, label, value } of orderSlots(result.order)) {
        const open = flagged && value?.doubtful && value.origin !== "operator";
        steps.push({ key: `order.${key}`, label, text: value?.text ?? "", place: value, open, ofOrder: true });
      }
      const place = result.regions.find(({ kind }) => kind === "items");
      const { status } = result.order;
      steps.push({
        key: VERDICT,
        label: "The order",
        text: status,
        choices: ["flagged", "passed"],
        place,
        open: flagged,
        ofOrder: true,
      });
    }
    for (const field of result.fields) {
      const key = `fields.${field.id}`;
      if (!this.listed.has(key)) continue;
      const text = this.sent.get(key) ?? field.value;
      steps.push({
        key,
        label: labelOf(field),
        text,
        choices: STATES[field.kind],
        place: field,
        open: to_review.includes(key) && !this.sent.has(key),
      });
    }
    const isOpen = ({ key, open }) => Boolean(open || this.refused.has(key)) && !this.skipped.has(key);
    return steps.map((step) => ({ ...step, open: isOpen(step) }));
  }

  /** Saves go one after another, in the order in which they were made. */
  save(key, value) {
    this.sent.set(key, value);
    this.skipped.delete(key);
    this.refused.delete(key);
    const saved = this.saving.then(async () => {
      const body = { key, value, claim: this.claim };
      this.view = await api("POST", `/pages/${this.view.id}/corrections`, { body, keepalive: true });
      this.sheet.result = this.view.result;
    });
    this.saving = saved.catch((error) => {
      this.sent.delete(key);
      this.refused.set(key, { text: value, cause: error.message });
    });
    return saved;
  }

  /** False if the page has gone to somebody else. */
  async renew() {
    return (
      !this.claim ||
      api("POST", `/review/claims/${this.claim}/renew`).then(
        () => true,
        (error) => error.status !== 404,
      )
    );
  }

  /** A release that fails does no harm: the claim runs out. */
  async release({ later = false } = {}) {
    const claim = this.claim;
    this.claim = null;
    if (!claim) return;
    const released = api("DELETE", `/review/claims/${claim}`, { query: { later }, keepalive: true }).catch(() => {});
    this.saving = Promise.all([this.saving, released]); // after going back, a save needs the page to be free
    await released;
  }
}
