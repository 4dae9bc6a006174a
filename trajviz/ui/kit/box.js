// A box to type in, for a value that the server also sets.
import { html } from "./dom.js";

// `show` leaves alone what is being typed. Typing the very value that stood there is no change to
// the browser, but it is one to `onchange`, since the server's value may be another by now.
export function typingBox(attributes) {
  let isTyped = false;
  const box = html("input", attributes);
  const commit = () => isTyped && box.dispatchEvent(new Event("change", { bubbles: true }));
  box.addEventListener("input", () => (isTyped = true));
  box.addEventListener("change", () => (isTyped = false), { capture: true });
  box.addEventListener("blur", commit);
  box.addEventListener("keyup", ({ key }) => key === "Enter" && commit());
  return Object.assign(box, { show: (value) => isTyped || (box.value = value) });
}
