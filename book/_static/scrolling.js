// Marks each box that scrolls sideways, so that book.css can show it. A phone draws no
// scroll bar, and a formula or table that is cut at the edge can look complete.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;

  const boxes = document.querySelectorAll(`article :is(
    span.math, div.math mjx-container, .pst-scrollable-table-container, .output, pre
  )`);
  const neededWidth = (box) => {
    // Measure an inline formula itself: an accent's blank box can reach past it.
    const formula = box.matches("span.math") ? box.querySelector("mjx-math") : null;
    return formula ? formula.offsetWidth : box.scrollWidth;
  };
  const mark = (changed) => {
    // Measure them all before marking any, or the page is laid out once for each.
    const spare = changed.map((box) => [neededWidth(box) - box.clientWidth, box.scrollLeft]);
    changed.forEach((box, i) => {
      const [hidden, passed] = spare[i];
      box.classList.toggle("scrolls", hidden > 2);
      box.classList.toggle("scrolls-on", hidden - passed > 2);
      box.tabIndex = hidden > 2 ? 0 : -1; // a Tab stop only if there is something to scroll
    });
  };
  // The sign changes a box's height, so heed only its width, or the two could chase each other.
  const widths = new Map();
  const observer = new ResizeObserver((entries) => {
    const resized = entries.filter((x) => widths.get(x.target) !== x.contentRect.width);
    resized.forEach((x) => widths.set(x.target, x.contentRect.width));
    requestAnimationFrame(() => {
      mark(resized.map((x) => x.target));
      resized.forEach((x) => x.target.querySelectorAll("table.dataframe").forEach(pinLabels));
      returnToTarget();
    });
  });
  for (const box of boxes) {
    observer.observe(box);
    box.addEventListener("scroll", () => mark([box]), { passive: true });
  }
});

// Keeps a table's row labels in view, unless they would leave no room for its figures.
function pinLabels(table) {
  const labels = [...table.querySelectorAll("tbody tr:first-child th")];
  const edges = [0];
  labels.forEach((label) => edges.push(edges.at(-1) + label.getBoundingClientRect().width));
  const figures = [...table.querySelectorAll("tbody tr:first-child td")].map((x) => x.offsetWidth);
  const room = Math.max(0, table.closest(".output").clientWidth - Math.max(...figures));
  const first = edges.findIndex((edge) => edges.at(-1) - edge <= room); // the outer ones give way
  for (const row of table.rows) {
    const cells = [...row.querySelectorAll("th")].slice(0, labels.length);
    cells.forEach((cell, i) => {
      const level = labels.length - cells.length + i; // an outer label may span several rows
      cell.classList.toggle("pinned", level >= first);
      cell.style.left = `${edges[level] - edges[first]}px`;
    });
  }
}

// The signs and the formulas move the text after the browser has jumped to a link's target.
// So jump again, unless the reader has moved on, or has come back to a place of their own.
let arriving = performance.getEntriesByType("navigation")[0].type === "navigate";
for (const type of ["wheel", "pointerdown", "keydown"]) {
  window.addEventListener(type, () => (arriving = false), { passive: true });
}

function returnToTarget() {
  if (arriving) document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
  arriving = false;
}
