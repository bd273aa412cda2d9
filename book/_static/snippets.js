// Takes a search result's snippet from the prose. Sphinx would also quote code and raw TeX.
document.addEventListener("DOMContentLoaded", () => {
  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    article.querySelectorAll(".cell, pre, script, style, .headerlink").forEach((x) => x.remove());
    for (const formula of article.querySelectorAll(".math")) {
      // A formula such as "p = 2" or "T^2" can be read without being typeset.
      const text = formula.textContent.slice(2, -2).replaceAll("^2", "²");
      formula.replaceWith(/[\\_^{]/.test(text) ? "…" : text);
    }
    const part = (anchor && article.querySelector(`[id="${anchor.slice(1)}"]`)) || article;
    return part.textContent.replace(/\s+/g, " ");
  };
});
