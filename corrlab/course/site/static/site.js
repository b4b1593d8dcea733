// A page on disk may not fetch another, which the search would do for its excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// An equation that is too wide for its column shrinks to fit, as far as it stays legible. Beyond that it scrolls.
addEventListener("load", async () => {
  await globalThis.MathJax?.startup?.promise;
  const fit = ({ target }) => {
    const formula = target.querySelector("mjx-math");
    formula.style.fontSize = "";
    const share = target.clientWidth / formula.getBoundingClientRect().width;
    if (share < 1) formula.style.fontSize = `${Math.max(62, Math.floor(98 * share))}%`;
  };
  const resized = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach(fit)));
  document.querySelectorAll('mjx-container[display="true"]').forEach((container) => resized.observe(container));
});
