"use strict";
// The review screen: which view the address names, and the keys that work in all of them.

const main = document.getElementById("main");

function showWaiting(items) {
  if (items !== null) fill(document.getElementById("waiting"), number(items)).hidden = !items;
}

function route() {
  const [, place, id = "", show] =
    location.hash.match(/^#\/(batches|review)(?:\/(\w+))?(?:\/(failed|doubtful))?$/) ?? [];
  main.firstElementChild?.close?.();
  const reviewing = place === "review";
  fill(main, reviewing ? new ReviewQueue(id).element : id ? batchPage(id, show ?? "all") : overview());
  document.getElementById("to-review").ariaCurrent = reviewing ? "page" : null;
  document.getElementById("to-batches").ariaCurrent = reviewing ? null : "page";
  document.title = `${reviewing ? "Review" : "Batches"} · formmill`;
}

addEventListener("hashchange", route);
addEventListener("pagehide", () => main.firstElementChild?.close?.());
addEventListener("pageshow", (event) => event.persisted && route());
addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll(".menu[open]"))
    if (!menu.firstChild.contains(event.target)) menu.open = false;
});
addEventListener("keydown", (event) => {
  const place = { b: "#/", r: "#/review" }[event.key.toLowerCase()];
  if (place && !isTyping(event) && !hasModifier(event)) location.hash = place;
});
acceptDrops();
route();
keepFresh(main, async () => {
  if (!main.querySelector(".overview")) showWaiting((await api("GET", "/review")).items);
  return 3;
});
