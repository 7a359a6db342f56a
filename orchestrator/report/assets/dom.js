"use strict";
// Small helpers for building pages. Strings only ever become text nodes, never markup.

const DOUBTFUL_BELOW = Number(document.documentElement.dataset.doubt);

/** `h("a.button", {href, onclick}, "text", child)`. Children that are false, null or undefined are left out. */
function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes);
  if (children[0]?.constructor === Object) {
    for (const [key, value] of Object.entries(children.shift())) {
      if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
      else if (key === "style") Object.assign(element.style, value);
      else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
    }
  }
  return fill(element, ...children);
}

function fill(element, ...children) {
  element.replaceChildren(...children.flat(3).filter((child) => child !== false && child != null));
  return element;
}

const number = (count) => count.toLocaleString("en");
const counted = (count, one, many = one + "s") => `${number(count)} ${count === 1 ? one : many}`;
const percent = (share) => `${Math.floor(share * 100)}%`;
const spaced = (name) => name.replaceAll("_", " ");
const tag = (tone, text) => h(`span.tag.${tone}`, text);
const key = (name) => h("kbd", name);
const isTyping = (event) => event.target.matches("input:not([type=checkbox]), textarea, select");
const hasModifier = (event) => event.ctrlKey || event.metaKey || event.altKey;

/** Listens on the document for as long as `owner` is on the page. */
function onKeys(owner, handle) {
  document.addEventListener("keydown", function listener(event) {
    if (owner.isConnected) handle(event);
    else document.removeEventListener("keydown", listener);
  });
}
