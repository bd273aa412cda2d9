// On a phone the contents lie over the page. Close them when a link in them is followed.
document.addEventListener("click", (event) => {
  if (event.target.closest(".bd-sidebar-primary a, .bd-sidebar-secondary a")) {
    document.querySelectorAll("input.sidebar-toggle").forEach((drawer) => (drawer.checked = false));
  }
});
