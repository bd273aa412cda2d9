// Gets a page ready for paper, where print.css does the rest, and puts it back afterwards.
window.addEventListener("beforeprint", () => {
  const root = document.documentElement;
  const theme = root.dataset.theme;
  const folded = document.querySelectorAll("article details:not([open])");
  root.dataset.theme = "light";
  folded.forEach((box) => (box.open = true)); // sphinx-togglebutton opens the solutions

  // The paper's width is not known yet. So measure how narrow each table and displayed
  // formula can be, in units of its own type, and leave print.css to choose that type's size.
  const wide = [...document.querySelectorAll("article :is(table, div.math mjx-math)")];
  wide.forEach((box) => box.classList.add("narrowest"));
  const ems = wide.map((box) => box.offsetWidth / parseFloat(getComputedStyle(box).fontSize));
  wide.forEach((box, i) => {
    box.classList.remove("narrowest");
    box.style.setProperty("--ems", ems[i]);
  });

  const restore = () => {
    root.dataset.theme = theme;
    folded.forEach((box) => (box.open = false));
  };
  window.addEventListener("afterprint", restore, { once: true });
});
