// The bar that shows the selection, and changes, clears and saves it.
import { saveCsv } from "csv.js";
import { byId, element, quantityMenu, removeButton, showChoice } from "dom.js";
import { count } from "format.js";
import { rows } from "run.js";
import { setRange, state, toggle, update, watch } from "state.js";

const kindButtons = document.querySelectorAll("button.kind");
for (const button of kindButtons) button.onclick = () => toggle("kinds", button.dataset.kind);

quantityMenu(byId("add-range"), "Limit…", (quantity) => {
  showChoice(byId("add-range"), null);
  setRange(quantity, state.ranges.get(quantity) ?? [-Infinity, Infinity]);
  chips.get(quantity).querySelector("input, select").focus();
});
byId("clear").onclick = () => update({ ranges: new Map(), encircled: null });
byId("save").onclick = () => saveCsv(state.selected);

/** Returns the field for the lower (0) or the upper (1) end of a range. An empty one sets no limit. */
function endField(quantity, end) {
  const field = quantity.labels
    ? element("select", {}, new Option(""), ...quantity.labels.map((label, place) => new Option(label, place)))
    : element("input", { type: "number", step: "any" });
  field.ariaLabel = `${end ? "Highest" : "Lowest"} ${quantity.name}`;
  field.onchange = () => {
    const value = field.value === "" ? [-Infinity, Infinity][end] : Number(field.value);
    setRange(quantity, state.ranges.get(quantity).with(end, value));
  };
  return field;
}

function rangeChip(quantity) {
  const remove = removeButton(`the limits of ${quantity.name}`, () => setRange(quantity, null));
  const word = quantity.labels ? [`${quantity.name} from `, " to "] : ["", ` ≤ ${quantity.name} ≤ `];
  return element("span", { className: "range" }, word[0], endField(quantity, 0), word[1], endField(quantity, 1), remove);
}

// A chip stays as long as its range, so that a field keeps the focus while it is edited.
const chips = new Map();
const encircledChip = element("span", { className: "range" }, "encircled in a plot");
encircledChip.append(removeButton("the outline", () => update({ encircled: null })));

function showRanges() {
  for (const [quantity, chip] of chips) {
    if (state.ranges.has(quantity)) continue;
    chips.delete(quantity);
    chip.remove();
  }
  for (const [quantity, range] of state.ranges) {
    if (!chips.has(quantity)) chips.set(quantity, byId("ranges").appendChild(rangeChip(quantity)));
    const fields = chips.get(quantity).querySelectorAll("input, select");
    range.forEach((value, end) => (fields[end].value = Number.isFinite(value) ? value : ""));
  }
  if (state.encircled) byId("ranges").append(encircledChip);
  else encircledChip.remove();
}

watch(["selected"], () => {
  for (const button of kindButtons) button.ariaPressed = state.kinds.has(button.dataset.kind);
  byId("count").textContent = `${count(state.selected.length)} of ${count(rows.length)} selected`;
  byId("clear").disabled = !state.ranges.size && !state.encircled;
  byId("save").disabled = !state.selected.length;
  showRanges();
});
