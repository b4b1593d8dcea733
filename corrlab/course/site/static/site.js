// A page on disk may not fetch another, which the search would do for its excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// An equation that is too wide for its column shrinks to fit, as far as it stays legible. Beyond that it scrolls.
function fitEquation({ target }) {
  const formula = target.querySelector("mjx-math");
  formula.style.fontSize = "";
  const share = target.clientWidth / formula.getBoundingClientRect().width;
  if (share < 1) formula.style.fontSize = `${Math.max(62, Math.floor(98 * share))}%`;
}

// A line may otherwise break between a formula and the comma after it.
function keepPunctuation(formula) {
  const text = formula.nextSibling;
  const marks = text?.nodeType === Node.TEXT_NODE && /^[,.;:?)]+/.exec(text.data);
  if (!marks) return;
  text.splitText(marks[0].length);
  formula.style.whiteSpace = "nowrap";
  formula.append(text);
}

addEventListener("load", async () => {
  await globalThis.MathJax?.startup?.promise;
  const resized = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach(fitEquation)));
  document.querySelectorAll('mjx-container[display="true"]').forEach((container) => resized.observe(container));
  document.querySelectorAll("article span.math").forEach(keepPunctuation);
});
