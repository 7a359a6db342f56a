"use strict";
// Uploads from a drop or the file chooser. A drop too large for one request becomes several batches.

const MOST_BYTES = Number(document.documentElement.dataset.mostBytes);
const MOST_FILES = Number(document.documentElement.dataset.mostFiles);
const WRAPPING_BYTES = 1024; // at most, for each file
const UPLOAD_TRIES = 3;
const NOT_A_SCAN = /^(\.|thumbs\.db$|desktop\.ini$)/i;

/** `[name, File]` for everything dropped, with the files in folders. */
async function droppedFiles(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry());
  if (!entries.some((entry) => entry?.isDirectory)) return [...transfer.files].map((file) => [file.name, file]);
  const found = [];
  for (const entry of entries) {
    if (!entry || NOT_A_SCAN.test(entry.name)) continue;
    if (entry.isFile) found.push([entry.fullPath.slice(1), await new Promise(entry.file.bind(entry))]);
    else entries.push(...(await entriesOf(entry.createReader())));
  }
  return found;
}

/** A folder's reader gives only some of them at a time. */
async function entriesOf(reader) {
  const some = await new Promise(reader.readEntries.bind(reader));
  return some.length ? [...some, ...(await entriesOf(reader))] : [];
}

function inRequests(files) {
  const requests = [];
  let room = 0;
  for (const [name, file] of files.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))) {
    const size = file.size + WRAPPING_BYTES;
    if (size > MOST_BYTES) {
      notify(`${name} is too large: the limit is ${MOST_BYTES / 1e6} MB.`, "bad");
      continue;
    }
    if (size > room || requests.at(-1).length === MOST_FILES) {
      requests.push([]);
      room = MOST_BYTES;
    }
    requests.at(-1).push([name, file]);
    room -= size;
  }
  return requests;
}

function send(files, idempotencyKey, onProgress) {
  const form = new FormData();
  for (const [name, file] of files) form.append("files", file, name);
  return new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest(); // `fetch` tells nothing of an upload's progress
    sending.open("POST", "/api/batches");
    sending.setRequestHeader("Idempotency-Key", idempotencyKey);
    sending.responseType = "json";
    sending.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    sending.onerror = () => reject(new Refusal(0, UNREACHABLE));
    sending.onload = () =>
      sending.status < 300
        ? resolve()
        : reject(new Refusal(sending.status, sending.response?.detail ?? sending.statusText));
    sending.send(form);
  });
}

/** The key makes it safe to send again what may have arrived. */
async function sendPatiently(files, onProgress) {
  const idempotencyKey = crypto.getRandomValues(new Uint32Array(4)).join("-");
  for (let tries = 1; ; tries++) {
    try {
      return await send(files, idempotencyKey, onProgress);
    } catch (error) {
      if (tries === UPLOAD_TRIES || ![0, 503].includes(error.status)) throw error;
      await new Promise((wake) => setTimeout(wake, 3000));
    }
  }
}

async function upload(files) {
  for (const part of inRequests(files)) {
    const progress = h("progress", { value: 0 });
    const notice = h(".notice.uploading", `Uploading ${counted(part.length, "file")}`, progress);
    document.getElementById("notices").append(notice);
    try {
      await sendPatiently(part, (share) => (progress.value = share));
      if (!document.querySelector(".overview")) notify(`${counted(part.length, "file")} uploaded.`);
      document.querySelector(".overview")?.refresh();
    } catch (error) {
      const text = `${counted(part.length, "file")}, from ${part[0][0]} on, could not be uploaded. ${error.message}`;
      notice.after(h(".notice.bad", { onclick: (event) => event.target.remove(), title: "Click to close" }, text));
    }
    notice.remove();
  }
}

function dropZone() {
  const chooser = h("input", {
    type: "file",
    multiple: true,
    hidden: true,
    onchange() {
      upload([...chooser.files].map((file) => [file.name, file]));
      chooser.value = "";
    },
  });
  return h(
    ".drop",
    h("span", h("strong", "Drop scans or folders anywhere"), " to start a batch. PDF, TIFF, JPEG, PNG and more."),
    h("button.button", { onclick: () => chooser.click() }, "Choose files"),
    chooser,
  );
}

function acceptDrops() {
  const hover = (over) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", over);
  };
  addEventListener("dragover", hover(true));
  addEventListener("dragleave", (event) => event.relatedTarget || hover(false)(event));
  addEventListener("drop", async (event) => {
    hover(false)(event);
    if (event.defaultPrevented) upload(await droppedFiles(event.dataTransfer));
  });
  addEventListener("beforeunload", (event) => document.querySelector(".uploading") && event.preventDefault());
}
