"use strict";
// What the review queue shows: the card with one value and its ink, and what else is on the page.

const CHOICE_NAMES = { flagged: "Keep flagged", passed: "Release" };
const CARD_INK = { height: 102, scale: 1 };
const STEP_INK = { width: 150, height: 30, scale: 0.4 };
const UP_NEXT = 8;

/** One card serves every step, so the keyboard never loses its place. */
class Card {
  constructor(onKey) {
    this.heading = h(".heading");
    this.ink = h(".ink");
    this.input = h("textarea.entry", {
      rows: 1,
      spellcheck: "false",
      autocomplete: "off",
      oninput: () => this.#showState(),
    });
    this.choices = h(".entry.either", { tabindex: 0, role: "radiogroup" });
    this.state = h(".state", { "aria-live": "polite" });
    this.element = h(".card", { onkeydown: onKey }, this.heading, this.ink, this.input, this.choices, this.state);
  }

  get text() {
    return this.step.choices ? this.chosen : this.input.value;
  }

  set text(text) {
    const { choices } = this.step;
    this.chosen = this.input.value = text;
    this.input.rows = text.split("\n").length;
    fill(
      this.choices,
      choices?.map((choice) =>
        h(
          "span",
          { role: "radio", "aria-checked": String(choice === text), onclick: () => (this.text = choice) },
          CHOICE_NAMES[choice] ?? capitalised(choice),
        ),
      ),
    );
    this.#showState();
    this.focus();
  }

  /** While it is locked, keys do nothing: they would land on a value that the operator has not seen. */
  set locked(locked) {
    this.input.readOnly = locked;
  }

  get locked() {
    return this.input.readOnly;
  }

  show(sheet, step, text = step.text) {
    this.step = step;
    this.element.dataset.key = step.key;
    const { confidence, origin } = step.place ?? {};
    const read = step.key !== VERDICT && confidence < 1 && origin !== "price_list";
    fill(
      this.heading,
      h("h2", { title: step.label }, step.label),
      read && tag(step.open ? "warn" : "plain", `${percent(confidence)} sure`),
    );
    this.ink.hidden = step.key === VERDICT;
    fill(
      this.ink,
      !this.ink.hidden &&
        inkPicture(sheet, step.place ?? {}, { ...CARD_INK, width: Math.max(300, this.ink.clientWidth - 34) }),
    );
    [this.input.hidden, this.choices.hidden] = [Boolean(step.choices), !step.choices];
    this.input.ariaLabel = this.choices.ariaLabel = step.label;
    [this.locked, this.text] = [false, text];
  }

  focus() {
    (this.step.choices ? this.choices : this.input).focus();
    if (!this.step.choices) this.input.select();
  }

  toggle() {
    this.text = this.step.choices.find((choice) => choice !== this.chosen);
  }

  refuse(message) {
    fill(this.state, h("span.fault", { role: "alert" }, message));
  }

  #showState() {
    const { step } = this;
    const changed = this.text !== step.text;
    this.element.classList.toggle("changed", changed);
    const verb = step.key === VERDICT ? "confirms" : changed ? "saves" : "accepts";
    fill(
      this.state,
      h("span", key("Enter"), ` ${verb}`),
      step.choices ? h("span", key("Space"), " switches") : !changed && h("span", "Typing corrects"),
      changed && !step.choices && h("span.was", key("Esc"), " back to ", h("code", step.text || "empty")),
    );
  }
}

function orderAround(page, current, go) {
  return orderView(
    page.view.result.order,
    (value, key) => {
      const classes = [
        value?.doubtful && ".doubtful",
        value?.origin === "operator" && ".checked",
        `order.${key}` === current.key && ".current",
      ];
      return h(
        `.slot${classes.filter(Boolean).join("")}`,
        { onclick: () => go(`order.${key}`) },
        h(".value", value?.text ?? ""),
      );
    },
    { everyPart: true },
  );
}

function fieldsAround(page, current, go) {
  const steps = page.steps.filter((step) => !step.ofOrder);
  const first = Math.max(0, steps.findIndex(({ key }) => key === current.key) - 2);
  const shown = steps.slice(first, first + 3 + UP_NEXT);
  const stateOf = (step) =>
    step.key === current.key ? ".current" : page.skipped.has(step.key) ? ".skipped" : step.open ? "" : ".checked";
  return h(
    ".steps",
    shown.map((step) =>
      h(
        `.step${stateOf(step)}`,
        { onclick: () => go(step.key) },
        h("span.name", step.label),
        h(".ink", inkPicture(page.sheet, step.place, STEP_INK)),
        h(".value", step.text),
      ),
    ),
    steps.length > first + shown.length &&
      h("p.faint", `and ${number(steps.length - first - shown.length)} more on this page`),
  );
}

function queueHints() {
  const hint = (keys, text) => h("span", keys.map(key), ` ${text}`);
  return h(
    ".hints",
    hint(["↑", "↓"], "move"),
    hint(["Tab"], "skip"),
    hint(["PgDn"], "skip page"),
    hint(["F2"], "whole page"),
    hint(["Esc"], "leave"),
  );
}
