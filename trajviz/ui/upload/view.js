// The upload: a button, a drop anywhere on the page, progress, and the reader's report.
import { html } from "../kit/dom.js";
import { onAnswer, postTransfer, sendMessage } from "../kit/server.js";
import { ReadingDialog } from "./dialog.js";

const CHUNK_BYTES = 4 << 20; // Well under the socket's limit for one message, even as base64.

// Large files one by one, and the small ones between them together.
function inLots(files) {
  const lots = [[]];
  for (const file of files) {
    if (file.size < CHUNK_BYTES) lots.at(-1).push(file);
    else lots.push(file, []);
  }
  return lots.map((lot) => (Array.isArray(lot) ? new Blob(lot) : lot)).filter(({ size }) => size);
}

// The browser's own encoder is many times as fast as the one that Bokeh would use.
function inBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

export function render({ model }) {
  let [number, content, sent, chosen, posting] = [0, null, 0, [], null];
  const dialog = new ReadingDialog((answer) => sendMessage(model, answer), cancel);
  const picker = html("input", { type: "file", multiple: true, onchange: () => send([...picker.files]) });
  const zone = html("label", { class: "zone", title: model.formats }, picker, html("span", {}, html("u", {}, "Load your own tracks"), ", or drop them"));
  const [meter, doing] = [html("progress", { "aria-label": "Loading" }), html("span")];
  const busy = html("div", { class: "busy" }, doing, meter, html("button", { class: "link", onclick: cancel }, "Cancel"));
  const report = html("ul", { class: "report", role: "status", "aria-label": "What was read" });
  const reread = html("button", { class: "link", onclick: () => sendMessage(model, { reread: true }) }, "Columns and options…");

  function show() {
    const reading = model.reading != null;
    busy.hidden = !content && !reading;
    zone.hidden = !busy.hidden;
    doing.textContent = reading ? "Reading" : "Sending";
    meter.value = reading ? model.reading : sent / (content?.size || 1);
    if (!meter.value) meter.removeAttribute("value");
    report.replaceChildren(...model.report.map((sentence) => html("li", {}, sentence)));
    reread.hidden = !model.can_reread;
  }

  function send(files) {
    if (!files.length) return;
    [content, sent, chosen] = [new Blob(files), 0, files];
    posting?.abort();
    dialog.close();
    el.dispatchEvent(new Event("tv-upload", { bubbles: true, composed: true }));
    sendMessage(model, { upload: ++number, files: files.map(({ name, size }) => [name, size]) });
    picker.value = ""; // Or choosing the same file again would be no change.
    show();
  }

  // Two chunks travel at a time: one is encoded here while the server stores the other.
  let sending = Promise.resolve();
  function sendMore(received) {
    const [upload, whole] = [number, content];
    while (sent < Math.min(whole.size, received + 2 * CHUNK_BYTES)) {
      const part = whole.slice(sent, (sent += CHUNK_BYTES));
      sending = sending
        .then(async () => sendMessage(model, { upload, chunk: await inBase64(part) }))
        .catch(() => upload === number && (cancel(), sendMessage(model, { unreadable: true })));
    }
  }

  // The quick way. Whatever does not get through goes by the socket.
  async function post(token) {
    const [upload, { signal }] = [number, (posting = new AbortController())];
    try {
      let at = 0;
      for (const blob of inLots(chosen)) {
        signal.throwIfAborted();
        await postTransfer(token, blob, at, signal, (done) => ((sent = done), show()));
        at += blob.size;
      }
    } catch {
      if (upload === number) sendMessage(model, { upload, resume: true });
    }
  }

  function cancel() {
    [number, content] = [number + 1, null];
    posting?.abort();
    sendMessage(model, { cancel: true });
    show();
  }

  function hear({ upload, received, token, resumed, form, ended }) {
    if (upload === number && content) {
      if (resumed) sent = received;
      if (token) post(token);
      else sendMore(received);
    }
    if (form) dialog.open(form);
    if (ended !== undefined) dialog.close();
    if (form || ended === number) content = null;
    show();
  }
  function giveUp() {
    const isUnderWay = content || dialog.el.open;
    dialog.close();
    if (isUnderWay) cancel();
  }
  onAnswer(model, hear, giveUp);
  model.on(["reading", "report", "can_reread"], show);

  function hearDrag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("awaiting", event.type === "dragover");
    if (event.type === "drop") send([...event.dataTransfer.files]);
  }
  const drags = ["dragover", "dragleave", "drop"];
  const el = html("div", { class: "upload" }, zone, busy, report, reread, dialog.el);
  const ears = model.owns_drops ? document : el;
  drags.forEach((type) => ears.addEventListener(type, hearDrag));
  model.on("remove", () => drags.forEach((type) => ears.removeEventListener(type, hearDrag)));
  show();
  return el;
}
