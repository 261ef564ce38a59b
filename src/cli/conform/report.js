// Filters the rows of the report's table of tests.
"use strict";

const filter = /** @type {HTMLInputElement} */ (document.getElementById("filter"));
const kind = /** @type {HTMLSelectElement} */ (document.getElementById("kind"));
const count = /** @type {HTMLOutputElement} */ (document.getElementById("count"));
const rows = [.../** @type {HTMLTableElement} */ (document.getElementById("tests")).tBodies[0].rows];
const names = rows.map((row) => (row.cells[0].textContent || "").toLowerCase());

function update() {
  const text = filter.value.toLowerCase();
  rows.forEach((row, index) => {
    row.hidden = !names[index].includes(text) || (kind.value !== "" && row.className !== kind.value);
  });
  count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

filter.addEventListener("input", update);
kind.addEventListener("change", update);
for (const button of document.querySelectorAll("#features button")) {
  button.addEventListener("click", () => {
    filter.value = button.textContent || "";
    update();
    filter.focus();
  });
}
update();
