// A component's way to its Python half.

// BokehJS counts a model that came after the page as its own new one. It would send the whole model
// back with the first message, data and all, and the server would warn that it is already known.
// Making an empty patch settles that the server has them.
export function sendMessage(model, message) {
  if (document.documentElement.dataset.offline === "lost") return;
  model.document?.create_json_patch([]);
  model.send_msg(message);
}

// `hear` gets Python's messages. If one of ours could not be handled, `giveUp` is called instead, and
// must end any wait for its answer. The page's notice says why. See kit/answering.py.
export function onAnswer(model, hear, giveUp) {
  model.on("msg:custom", (answer) => (answer.failed ? giveUp() : hear(answer)));
}

const addressOf = (token) => `${location.pathname.replace(/\/$/, "")}/parcel/${token}`;

// The content of a transfer of work/transfers.py. Like `postTransfer`, it rejects if it fails.
export async function fetchTransfer(token) {
  const response = await fetch(addressOf(token));
  if (!response.ok) throw new Error(response.statusText);
  return response.arrayBuffer();
}

// Adds a blob to a transfer, `at` a place. Unlike `fetch`, this sends a file straight from the disk.
export function postTransfer(token, blob, at, signal, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `${addressOf(token)}?at=${at}`);
    request.upload.onprogress = ({ loaded }) => onProgress(at + loaded);
    request.onloadend = () => (request.status === 200 ? resolve() : reject(new Error(request.statusText)));
    signal.onabort = () => request.abort();
    request.send(blob);
  });
}
