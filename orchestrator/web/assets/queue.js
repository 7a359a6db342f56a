"use strict";
// The review queue, worked from the keyboard. The next page is claimed and loaded while this one is being finished.

const LOOK_AHEAD_STEPS = 3;
const RENEW_SECONDS = 45;
const IDLE_SECONDS = 600; // after this, the pages are given back
const LOOK_AGAIN_SECONDS = 2;

class ReviewQueue {
  #page = null;
  #coming = null; // a promise of the next page
  #last = null; // the page before, for going back
  #closed = false;
  #checked = 0;
  #lastKey = Date.now();
  #wholePage = false;

  /** `batch` is an id, or "" for all. */
  constructor(batch) {
    this.batch = batch;
    this.viewer = new Viewer();
    this.card = new Card((event) => this.#press(event));
    [this.where, this.tally, this.around, this.rest] = [h(".where"), h("span.faint"), h(".scroll"), h(".rest")];
    this.work = h(
      ".work",
      { hidden: true },
      this.viewer.element,
      h("section.desk", h("header", this.where, this.tally), this.card.element, this.around, queueHints()),
    );
    this.element = h(".queue", { onpointerup: () => setTimeout(() => this.#refocus()) }, this.work, this.rest);
    this.element.close = () => this.#giveBack();
    onKeys(this.element, (event) => this.#pressOutside(event));
    keepFresh(this.element, () => this.#keepHold());
    this.#nextPage();
  }

  /** After a click, as on a layer or the scan, the keyboard goes on where it was. */
  #refocus() {
    if (this.#page && !this.card.element.contains(document.activeElement)) this.card.focus();
  }

  async #nextPage() {
    this.card.locked = true;
    const finished = this.#page;
    const released = finished?.release({ later: true });
    [this.#last, this.#page] = [finished ?? this.#last, null];
    try {
      const coming = this.#coming;
      this.#coming = null;
      const page = (await coming) ?? (await Promise.resolve(released).then(() => HeldPage.claim(this.batch)));
      if (this.#closed) return page?.release();
      if (page && page.view.id === finished?.view.id) notify("Only what you skipped is left.");
      if (page) return this.#open(page);
      const { items } = await api("GET", "/review", { query: { batch: this.batch } });
      showWaiting(this.batch ? null : items);
      if (items)
        this.#showRest("Nothing for you just now", `Other operators have the last ${counted(items, "value")}.`);
      else this.#showRest("Nothing to check", "New doubtful values will appear here by themselves.");
    } catch (error) {
      this.#showRest("The queue cannot be reached", `${error.message} Trying again.`);
    }
    setTimeout(() => this.#closed || this.#page || this.#nextPage(), LOOK_AGAIN_SECONDS * 1000);
  }

  #open(page, key = null) {
    this.#page = page;
    const { source, page: pageNumber } = page.view.result;
    fill(
      this.where,
      h("a", { href: `#/batches/${page.view.batch_id}`, title: source }, source.split("/").at(-1)),
      h("span.faint", `page ${pageNumber}`),
    );
    [this.work.hidden, this.rest.hidden] = [false, true];
    this.viewer.show(page.sheet);
    this.#go(key ?? (page.steps.find((step) => step.open) ?? page.steps[0])?.key);
  }

  #go(key) {
    const page = this.#page;
    if (!page) return;
    const steps = page.steps;
    const step = steps.find((step) => step.key === key);
    if (!step) return this.#nextPage();
    const refused = page.refused.get(key);
    this.card.show(page.sheet, step, refused?.text);
    if (refused) this.card.refuse(`Not saved. ${refused.cause}`);
    this.#look(false);
    fill(
      this.around,
      (step.ofOrder ? orderAround : fieldsAround)(page, step, (key) => this.#go(key)),
    );
    this.around.querySelector(".current")?.scrollIntoView({ block: "nearest" });
    const open = steps.filter((step) => step.open).length;
    fill(this.tally, `${number(open)} left on this page · ${number(this.#checked)} checked`);
    if (open <= LOOK_AHEAD_STEPS) this.#coming ??= HeldPage.claim(this.batch).catch(() => null);
  }

  /** An order's value is shown with all of its line, and one that is not on the page with the whole page. */
  #look(wholePage) {
    const { place, ofOrder } = this.card.step;
    this.#wholePage = wholePage;
    this.viewer.mark(place?.polygon, ofOrder ? { acrossMm: Infinity } : {});
    if (wholePage || !place?.polygon.length) this.viewer.fit();
  }

  /** A field is saved behind the operator's back. An order waits, since its checks decide what comes next. */
  async #submit() {
    const [page, { step, text }] = [this.#page, this.card];
    if (!step.open && text === step.text && !page.skipped.has(step.key) && !page.refused.has(step.key))
      return this.#advance();
    this.#checked++;
    const saved = page.save(step.key, text).catch((error) => this.#refused(page, step.key, text, error));
    if (step.ofOrder || !page.steps.some((step) => step.open)) {
      this.card.locked = true;
      await saved;
      if (page !== this.#page || !this.card.locked) return; // a refusal has opened its step again
    }
    const adding = step.ofOrder && !step.open && step.key !== VERDICT && page.view.to_review.includes("order");
    if (adding)
      this.#move(1); // such as a line that was missed, value after value
    else this.#advance();
  }

  async #advance() {
    const page = this.#page;
    const nextOpen = () => {
      const steps = page.steps;
      const here = steps.findIndex(({ key }) => key === this.card.step.key);
      const open = [...steps.slice(here + 1), ...steps.slice(0, here + 1)].filter((step) => step.open);
      const values = open.filter((step) => step.ofOrder && step.key !== VERDICT);
      return open[0]?.key === VERDICT ? (values[0] ?? open[0]) : open[0];
    };
    if (!nextOpen()) {
      this.card.locked = true;
      await page.saving;
      if (page !== this.#page || !this.card.locked) return;
    }
    if (nextOpen()) this.#go(nextOpen().key);
    else this.#nextPage();
  }

  /** An operator who is already typing the next value is not torn from it: the refused one comes round again. */
  async #refused(page, key, text, error) {
    this.#checked--;
    if (page !== this.#page) return notify(`“${text}” was not saved. ${error.message}`, "bad");
    if (this.card.locked) this.#go(key);
    else notify(`“${text}” was not saved, and will come again. ${error.message}`, "bad");
    if (error.status && error.status < 500 && !(await page.renew())) this.#lose(page);
  }

  #lose(page) {
    if (page !== this.#page) return;
    notify("That page has gone to another operator, or is being read again.", "bad");
    this.#page = null;
    this.#nextPage();
  }

  #move(by) {
    const steps = this.#page.steps;
    const step = steps[steps.findIndex(({ key }) => key === this.card.step.key) + by];
    if (step) this.#go(step.key);
    else if (by < 0) this.#goBack();
  }

  /** To the last answer on the page before. This page then waits as the coming one. */
  #goBack() {
    const [last, coming] = [this.#last, this.#coming];
    if (!last?.sent.size) return;
    coming?.then((page) => page?.release());
    [this.#coming, this.#last] = [this.#page && Promise.resolve(this.#page), null];
    this.#open(last, [...last.sent.keys()].at(-1));
  }

  #skip(keys) {
    for (const key of keys) this.#page.skipped.add(key);
    this.#advance();
  }

  #press(event) {
    this.#lastKey = Date.now();
    const { card } = this;
    const { value, selectionStart, selectionEnd } = card.input;
    const editingLines = value.includes("\n") && selectionEnd - selectionStart < value.length;
    const toggle = card.step.choices && (() => card.toggle());
    const action = {
      Enter: !event.shiftKey && (() => event.repeat || this.#submit()), // a held key must not accept a whole page
      Tab: () => (event.shiftKey ? this.#move(-1) : this.#skip([card.step.key])),
      ArrowUp: !editingLines && (() => this.#move(-1)),
      ArrowDown: !editingLines && (() => this.#move(1)),
      PageDown: () => this.#skip(this.#page.steps.map(({ key }) => key)),
      Escape: () => (card.text === card.step.text ? event.target.blur() : (card.text = card.step.text)),
      F2: () => this.#look(!this.#wholePage),
      " ": toggle,
      ArrowLeft: toggle,
      ArrowRight: toggle,
    }[event.key];
    event.stopPropagation();
    if (!action || event.isComposing || hasModifier(event)) return;
    event.preventDefault();
    if (!card.locked) action();
  }

  #pressOutside(event) {
    if (hasModifier(event) || (event.key === "Enter" && event.target.matches("a, button"))) return;
    if (this.#page && event.key === "Enter") this.card.focus();
    else if (!this.#page && !this.#closed && event.key === "ArrowUp") this.#goBack();
    else if (!this.viewer.press(event.key)) return;
    event.preventDefault();
  }

  async #keepHold() {
    const page = this.#page;
    if (!page) this.#lastKey = Date.now();
    else if (Date.now() - this.#lastKey > IDLE_SECONDS * 1000) this.#pause();
    else if (!(await page.renew())) this.#lose(page);
    if ((await (await this.#coming)?.renew()) === false) this.#coming = null;
    return RENEW_SECONDS;
  }

  #pause() {
    this.#giveBack();
    const resume = h("button.button.primary", { onclick: route }, "Go on");
    this.#showRest("Paused", "Your pages went back into the queue while you were away.", resume);
    resume.focus();
  }

  async #giveBack() {
    this.#closed = true;
    const [page, coming] = [this.#page, this.#coming];
    [this.#page, this.#coming] = [null, null];
    coming?.then((page) => page?.release());
    await page?.saving;
    page?.release();
  }

  #showRest(title, text, action = h("a.button", { href: "#/" }, "Batches", key("B"))) {
    [this.work.hidden, this.rest.hidden] = [true, false];
    const tally = this.#checked > 0 && h("p.faint", `You checked ${counted(this.#checked, "value")}.`);
    const content = h("", h("h2", title), h("p", text), tally, action);
    if (content.textContent !== this.rest.textContent) fill(this.rest, [...content.children]); // else focus would be lost
  }
}
