// A table that is too wide for the window is shown as a list of its rows, each cell under its heading.
function fitTables() {
  for (const table of document.querySelectorAll("article table.docutils")) {
    table.classList.remove("stacked");
    if (table.offsetWidth <= table.parentElement.clientWidth) continue;
    table.classList.add("stacked");
    for (const row of table.querySelectorAll("tbody tr:not(.labelled)")) {
      row.classList.add("labelled");
      for (const heading of table.querySelectorAll("th p")) {
        const cell = row.cells[heading.parentElement.cellIndex];
        const label = document.createElement("span");
        label.className = "heading";
        label.innerHTML = heading.innerHTML;
        if (cell.textContent.trim()) cell.prepend(label);
      }
    }
  }
}

// Equations change the width of a cell, so they are typeset first.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  fitTables();
  document.querySelector(":target")?.scrollIntoView({ behavior: "instant" }); // it may have moved
  let width = innerWidth;
  addEventListener("resize", () => width !== (width = innerWidth) && fitTables());
});
