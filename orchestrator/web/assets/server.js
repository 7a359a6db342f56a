"use strict";
// Talking to the API, and telling the operator what went wrong.

const NOTICE_SECONDS = 7;
const UNREACHABLE = "The server cannot be reached.";

class Refusal extends Error {
  /** The status is 0 where there was no answer. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

async function request(method, path, { query = {}, body, keepalive = false } = {}) {
  const search = String(new URLSearchParams(query));
  const headers = body ? { "Content-Type": "application/json" } : {};
  const response = await fetch(`/api${path}${search && "?"}${search}`, {
    method,
    headers,
    keepalive,
    body: JSON.stringify(body),
  }).catch(() => Promise.reject(new Refusal(0, UNREACHABLE)));
  if (response.status === 401) location.assign("/sign-in");
  if (response.ok) return response;
  const { detail = `The server answered ${response.status}.` } = await response.json().catch(() => ({}));
  throw new Refusal(response.status, detail);
}

async function api(method, path, options) {
  const response = await request(method, path, options);
  return response.status === 204 ? null : response.json();
}

function loadSheet({ id, result, to_source }) {
  const ink = request("GET", `/pages/${id}/images/ink.bin`).then((response) => response.blob());
  return Sheet.load(result, to_source, `/api/pages/${id}/images/scan.jpg`, ink);
}

function notify(text, tone = "plain") {
  const notice = h(`.notice.${tone}`, text);
  document.getElementById("notices").append(notice);
  setTimeout(() => notice.remove(), NOTICE_SECONDS * 1000);
}

/** Calls `update` while `owner` is on the page, pausing for the seconds that it returns. Gives a way to call it now. */
function keepFresh(owner, update) {
  let timer = setTimeout(refresh);
  async function refresh() {
    if (!owner.isConnected) return;
    const offline = document.getElementById("offline");
    let seconds = 1;
    try {
      if (!document.hidden) seconds = await update();
      offline.hidden = true;
    } catch (error) {
      if (!(error instanceof Refusal)) reportError(error);
      fill(offline, error.message).hidden = false;
      seconds = 3;
    }
    clearTimeout(timer);
    timer = setTimeout(refresh, seconds * 1000);
  }
  return refresh;
}
