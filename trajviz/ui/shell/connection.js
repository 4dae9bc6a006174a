// Says when the server is gone, and loads the page again from its address when it is back.
import { html } from "../kit/dom.js";
import { sendMessage } from "../kit/server.js";
import { stored } from "../kit/storage.js";

const SILENCE_MS = 4000; // The server sends a pulse every second.
const GIVE_UP_MS = 15_000; // A socket can be dead with no sign of it, as after a change of network.
const LOOK_MS = 250;
const RETRY_MS = 1000;
const TICKET = stored("sessionStorage", "tv-upload");
const WORDS = { lost: "The connection to the server is lost.", silent: "The server is not answering." };

export class Connection {
  // `onChange` hears whether the page is offline.
  constructor(model, onChange) {
    Object.assign(this, { onChange, heard: performance.now(), looked: performance.now(), state: "", isTrying: false });
    this.el = html("p", { role: "alert", hidden: true });
    model.on("msg:custom", () => {
      this.heard = performance.now();
      if (this.state === "silent") this.show("");
    });
    model.document.on_event("connection_lost", () => this.show("lost"));
    setInterval(() => this.look(), LOOK_MS);
  }

  look() {
    const now = performance.now();
    if (now - this.looked > 4 * LOOK_MS) this.heard += now - this.looked; // The page itself was busy.
    this.looked = now;
    if (!this.state && now - this.heard > SILENCE_MS) this.show("silent");
    if (this.state === "lost" || now - this.heard > GIVE_UP_MS) this.tryAgain();
  }

  show(state) {
    const since = new Date(Date.now() - (performance.now() - this.heard)).toLocaleTimeString();
    this.state = document.documentElement.dataset.offline = state;
    const rest = `This page is as it was at ${since}, and changes have no effect. You can still step through the frames that it holds. Trying to reconnect…`;
    Object.assign(this.el, { className: state && "tv-offline", hidden: !state, textContent: state && `${WORDS[state]} ${rest}` });
    this.onChange(Boolean(state));
  }

  async tryAgain() {
    if (this.isTrying) return;
    this.isTrying = true;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    const options = { cache: "no-store", signal: AbortSignal.timeout(3 * RETRY_MS) };
    const answer = await fetch(`${location.pathname.replace(/\/$/, "")}/metadata`, options).catch(() => null);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS / 2)); // For a late pulse.
    if (answer?.ok && this.state) location.reload();
    else this.isTrying = false;
  }
}

// This tab alone remembers the ticket to its uploads and drawings. No link carries it.
export function keepUpload(model, asked) {
  const kept = { ticket: "", title: "", ...JSON.parse(TICKET.read()) };
  if (kept.ticket || asked.has("data")) sendMessage(model, { do: "claim", ...kept, query: Object.fromEntries([...asked].slice(0, 100)) });
  const keep = () => model.ticket && TICKET.keep(JSON.stringify(model.ticket));
  model.on("ticket", keep);
  keep();
}
