// The right of the header: Predict, the playground, sharing, and the theme.
import { html } from "../kit/dom.js";
import { menuOf } from "../kit/menu.js";
import { themeSwitch } from "../kit/theme.js";

const CARRIES = "It opens this very step, with these settings.";
const CHOICES = "It opens this tab, with everything that you have chosen.";
const CHAPTER = "It opens this chapter, with the figures as you have left them.";
const CANNOT_CARRY = "A link cannot carry your uploaded data, only these settings. The HTML file below does carry it.";

// `act` sends an action to the server, and `link` gives the page's address.
export function headerTools(model, act, link) {
  const togglePredict = () => {
    if (!model.predict) model.tab = "step";
    model.predict = !model.predict;
  };
  const predict = html("button", { class: "button", title: "Guess each verdict before it is shown", onclick: togglePredict }, "Predict");
  const showPredict = () => (predict.ariaPressed = model.predict);
  model.on("predict", showPredict);
  showPredict();

  const item = (action, name, hint) => {
    const onclick = ({ currentTarget }) => (currentTarget.parentNode.hidePopover(), act(action));
    return html("button", { class: "item", "aria-label": name, "aria-description": hint, onclick }, html("b", {}, name), html("span", { class: "hint" }, hint));
  };
  const playground = menuOf(
    "Playground",
    item("draw", "Draw a track", "Click to place points, and see each one judged."),
    item("copy", "Edit a copy of this track", "Drag its points. Of a long track, the stretch you are on."),
  );

  const box = html("input", { readonly: true, "aria-label": "Link", onfocus: () => box.select() });
  const note = html("p", { class: "hint", role: "status" });
  async function copyLink() {
    box.select();
    // The clipboard is closed to pages served over plain HTTP from another machine.
    const copied = await navigator.clipboard?.writeText(box.value).then(() => true, () => false);
    copy.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  }
  const copy = html("button", { class: "button", onclick: copyLink });
  function picture(name) {
    const onclick = () => (share[1].hidePopover(), act("picture", { format: name.toLowerCase() }));
    return html("button", { class: "button", "aria-label": `Save the picture as ${name}`, onclick }, name);
  }
  const share = menuOf(
    "Share",
    html("div", { class: "link" }, box, copy, note),
    item("save", "Save as an HTML file", "The step view in one file, which plays with no server and no network."),
    html("div", { class: "link pictures" }, html("b", {}, "Save the picture on show"), ["SVG", "PDF", "PNG"].map(picture)),
  );
  share[1].addEventListener("beforetoggle", () => {
    [box.value, copy.textContent] = [link(), "Copy link"];
    note.textContent = model.query.data ? CANNOT_CARRY : ({ step: CARRIES, learn: CHAPTER }[model.tab] ?? CHOICES);
    note.classList.toggle("wrong", Boolean(model.query.data));
  });
  return html("div", { class: "tools" }, predict, playground, share, themeSwitch());
}
