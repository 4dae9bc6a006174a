// The dialog that shows a table's first rows and asks how to read it.
import { html } from "../kit/dom.js";

const ENCODINGS = {
  "utf-8": "UTF-8",
  "utf-16": "UTF-16",
  cp1252: "Windows, Western Europe",
  cp1250: "Windows, Central Europe",
  cp1251: "Windows, Cyrillic",
  cp1253: "Windows, Greek",
  cp1254: "Windows, Turkish",
  cp932: "Windows, Japanese",
  gb18030: "Chinese, simplified",
  cp950: "Chinese, traditional",
  cp949: "Windows, Korean",
};

// A list of [value, text] pairs. Values may be any JSON, and one that the list lacks is added.
function pickerOf(options, chosen) {
  const all = options.some(([value]) => value === chosen) ? options : [...options, [chosen, String(chosen)]];
  const option = ([value, text]) => html("option", { value: JSON.stringify(value), selected: value === chosen }, text);
  return html("select", {}, all.map(option));
}

export class ReadingDialog {
  constructor(onChoices, onCancel) {
    this.title = html("h2", { id: "reading-title" });
    this.problem = html("p", { class: "problem", role: "alert" });
    this.preview = html("div", { class: "preview", tabindex: 0, role: "group", "aria-label": "First rows" });
    this.fields = html("div", { class: "fields", onchange: () => this.follow() });
    this.submit = html("button", { class: "button primary" }, "Read");
    const cancel = html("button", { class: "button", type: "button", onclick: () => (this.close(), onCancel()) }, "Cancel");
    const onsubmit = (event) => {
      event.preventDefault();
      [this.submit.disabled, this.submit.textContent] = [true, "Reading…"];
      onChoices(this.choices());
    };
    const form = html("form", { onsubmit }, this.title, this.problem, this.preview, this.fields, html("footer", {}, cancel, this.submit));
    const onkeydown = (event) => event.stopPropagation(); // The step view's keys rest meanwhile.
    this.el = html("dialog", { "aria-labelledby": "reading-title", oncancel: onCancel, onkeydown }, form);
  }

  // A form with nothing but a problem leaves the user's choices as they are.
  open({ title, problem = "", needs = [], found, columns, rows }) {
    this.problem.textContent = problem;
    [this.submit.disabled, this.submit.textContent] = [false, "Read"];
    if (found) {
      this.title.textContent = `How to read ${title}`;
      this.showPreview((this.columns = columns), rows);
      this.showFields(found, needs);
      this.follow();
    }
    if (!this.el.open) this.el.showModal();
    this.fields.querySelector(".needed :is(select, input)")?.focus();
  }

  close() {
    this.el.close();
  }

  showPreview(columns = [], rows = []) {
    this.roles = columns.map(() => html("small"));
    const head = html("tr", {}, columns.map((name, i) => html("th", { scope: "col" }, this.roles[i], name)));
    const body = rows.map((row) => html("tr", {}, row.map((cell) => html("td", {}, cell))));
    this.preview.replaceChildren(html("table", {}, html("thead", {}, head), html("tbody", {}, body)));
    this.preview.hidden = !columns.length;
  }

  showFields(found, needs) {
    this.inputs = {};
    const field = (name, label, input, ...aliases) => {
      this.inputs[name] = input;
      input.id = `reading-${name}`;
      const needed = [name, ...aliases].some((key) => needs.includes(key));
      return html("div", { class: needed ? "needed" : "" }, html("label", { for: input.id }, label), input);
    };
    const minutes = found.split_gap && found.split_gap / 60;
    const gap = html("input", { type: "number", min: 0.01, step: "any", placeholder: "never", value: minutes });
    const kmh = found.max_speed && Number((found.max_speed * 3.6).toPrecision(12));
    const speed = html("input", { type: "number", min: 0.01, step: "any", placeholder: "keep every fix", value: kmh });
    const fields = [field("split_gap", "Split at gaps over (minutes)", gap), field("max_speed", "Top speed (km/h)", speed)];
    if (this.columns) {
      const columns = [[null, "Choose…"], ...this.columns.map((name) => [name, name])];
      const optional = (name, none) => pickerOf([[null, "Find it"], ["", none], ...columns.slice(1)], found[name]);
      const orders = [[null, "Find it"], [true, "Day first (31/12)"], [false, "Month first (12/31)"]];
      const kinds = [[false, "Degrees"], [true, "Planar x and y"]];
      fields.unshift(
        field("planar", "Positions are", pickerOf(kinds, found.x != null || found.y != null)),
        field("across", "", pickerOf(columns, found.lon ?? found.x), "lon", "x"),
        field("up", "", pickerOf(columns, found.lat ?? found.y), "lat", "y"),
        field("crs", "CRS, if not degrees", html("input", { placeholder: "EPSG:32633", value: found.crs })),
        field("time", "Time", optional("time", "None")),
        field("day_first", "Date order", pickerOf(orders, found.day_first)),
        field("track_id", "Track id", optional("track_id", "None: one track")),
        field("encoding", "Text encoding", pickerOf([[null, "Find it"], ...Object.entries(ENCODINGS)], found.encoding)),
      );
    }
    this.fields.replaceChildren(...fields);
  }

  picked(name) {
    return JSON.parse(this.inputs[name].value);
  }

  // Names the position fields for the kind chosen, and marks the chosen columns in the preview.
  follow() {
    if (!this.columns) return;
    const planar = this.picked("planar");
    const [across, up] = planar ? ["x", "y"] : ["Longitude", "Latitude"];
    this.inputs.across.previousSibling.textContent = across;
    this.inputs.up.previousSibling.textContent = up;
    const roles = Object.entries({ across, up, time: "Time", track_id: "Track id" });
    this.columns.forEach((column, i) => {
      this.roles[i].textContent = roles.flatMap(([name, role]) => (this.picked(name) === column ? [role] : [])).join(", ");
    });
  }

  choices() {
    const { split_gap, max_speed } = this.inputs;
    const choices = { split_gap: split_gap.valueAsNumber * 60 || null, max_speed: max_speed.valueAsNumber / 3.6 || null };
    if (!this.columns) return choices;
    const planar = this.picked("planar");
    for (const name of ["time", "track_id", "day_first", "encoding"]) choices[name] = this.picked(name);
    choices[planar ? "x" : "lon"] = this.picked("across");
    choices[planar ? "y" : "lat"] = this.picked("up");
    return { ...choices, crs: this.inputs.crs.value.trim() || null };
  }
}
