// A row of panels with a caption below it, as figures and films have.

const NARROW = 520; // pixels; in less than this the panels stand one above another
const REST = 600; // ms without a change, after which the controls count as at rest

// Puts off slow work until the controls are at rest and the mouse button is up. `hurry` does at once what waits.
function afterRest(work) {
  let timer = null;
  const cancel = () => {
    clearTimeout(timer);
    timer = null;
  };
  const hurry = () => {
    if (timer === null) return;
    cancel();
    work();
  };
  const wait = () => {
    cancel();
    timer = setTimeout(() => (document.querySelector(".noUi-active, input:active") ? wait() : hurry()), REST);
  };
  return { wait, hurry, cancel };
}

function makeRow(model, el) {
  const row = element("div", "corrlab-figure");
  const caption = element("figcaption", "corrlab-caption");
  const whole = element("figure", "corrlab-plate", row, caption);
  row.style.minHeight = `${model.get("height")}px`;
  caption.innerHTML = model.get("caption");
  caption.classList.toggle("corrlab-sided", /\b(left|right):|on the (left|right)/i.test(caption.textContent));
  el.style.cssText += "; width: 100%; min-width: 0; overflow: hidden";
  el.append(whole);
  const dim = () => (row.style.opacity = model.get("stale") ? 0.35 : 1);
  model.on("change:stale", dim);
  dim();
  return row;
}

// Gives the row one titled holder for each panel, and returns the places to draw in. `clear` frees one.
function arrange(row, panels, clear = () => {}) {
  const columns = panels.map((panel) => `minmax(0, ${panel.width}fr)`).join(" ");
  const narrow = row.classList.toggle("corrlab-narrow", row.clientWidth < NARROW);
  row.style.gridTemplateColumns = narrow ? "minmax(0, 1fr)" : columns;
  while (row.children.length > panels.length) {
    clear(row.lastChild.lastChild);
    row.lastChild.remove();
  }
  while (row.children.length < panels.length) {
    row.append(element("div", "", element("div", "corrlab-title"), element("div")));
  }
  const titled = panels.some((panel) => panel.title);
  return panels.map((panel, index) => {
    const [title, place] = row.children[index].children;
    setHTML(title, panel.title);
    title.style.minHeight = titled ? "20px" : "0";
    return place;
  });
}

