// The selection as a file, in the manner of formats/writer.py.
import { element } from "dom.js";
import { exact } from "format.js";
import { failure, id, kinds, ownColumns, quantities, withRole } from "run.js";

/** Text that a spreadsheet would run gets an apostrophe in front. */
function textCell(text) {
  const isNumber = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/.test(text);
  const guarded = !isNumber && /^(\s*[=+\-@'＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

export function saveCsv(rows) {
  const columns = [...new Set([id, ...withRole("variable"), ...quantities])];
  const header = [...columns.map((quantity) => quantity.name), ...ownColumns];
  const cells = (row) => [...columns.map((quantity) => exact(quantity, quantity.values[row])), kinds[row], failure(row)?.reason ?? ""];
  const lines = [header, ...rows.map(cells)].map((line) => line.map(textCell).join(",") + "\n");
  const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
  element("a", { href, download: "selection.csv" }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}
