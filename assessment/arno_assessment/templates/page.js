"use strict";

// A click on a header sorts by that column, and a second click turns the order round. Empty cells come last.
for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => {
    const body = header.closest("table").tBodies[0];
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    const compare = (a, b) =>
      !a.textContent - !b.textContent ||
      sign * (a.dataset.value && b.dataset.value
        ? a.dataset.value - b.dataset.value || 0
        : a.textContent.localeCompare(b.textContent, undefined, { numeric: true }));
    const column = header.cellIndex;
    for (const row of [...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column]))) body.append(row);
  });
}

// A design is picked by its row or by its point. The panel shows its values with all their digits.
const panel = document.getElementById("design");
if (panel) {
  const table = document.querySelector("table.front");
  const points = document.querySelectorAll("#front use, g[id^='front-']");
  [...table.tBodies[0].rows].forEach((row, place) => {
    const pick = () => {
      for (const picked of document.querySelectorAll(".picked")) picked.classList.remove("picked");
      row.classList.add("picked");
      points[place].classList.add("picked");
      points[place].parentNode.append(points[place]);
      const list = document.createElement("dl");
      for (const cell of row.cells) {
        list.appendChild(document.createElement("dt")).textContent = table.rows[0].cells[cell.cellIndex].textContent;
        list.appendChild(document.createElement("dd")).textContent = cell.dataset.value ?? cell.textContent;
      }
      panel.replaceChildren(list);
    };
    row.tabIndex = 0;
    row.addEventListener("click", pick);
    row.addEventListener("keydown", (event) => event.key === "Enter" && pick());
    points[place].classList.add("point");
    points[place].addEventListener("click", pick);
  });
}
