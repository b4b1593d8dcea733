// The browser's half of figures.py: draws a row of panels when it nears the window.
// plotly.js is loaded once per page. While a control moves, the canvas paints the data on plotly's axes.

const NEAR = "400px"; // how far outside the window a figure is drawn
const PRELOAD = 5000; // ms until plotly.js is loaded for a figure that is out of sight, so that it can be printed

const isDiagram = (panel) => panel.layout.meta === "diagram";

async function render({ model, el, host }) {
  keepListening(model);
  const row = makeRow(model, el);
  const shown = new WeakMap(); // for each place: the panel on view, its look, and the panel that plotly last drew
  const { paintPanel, canStandIn, isCrowded, paintOver, liftOverlay } = await loadBundle(model, host, "painter");
  let Plotly = null;
  const loadPlotly = async () => (Plotly ??= await loadBundle(model, host, "bundle"));

  function clear(place) {
    if (place.on) Plotly.purge(place);
    place.replaceChildren();
    place.className = "";
    shown.delete(place);
  }

  async function plot(place, panel, look) {
    const first = !place.on;
    liftOverlay(place);
    await drawPlot(Plotly, place, panel, look);
    shown.set(place, { panel, look, plotted: panel });
    if (!first) return;
    place.on("plotly_relayout", () => {
      if (!place.data.some((trace) => trace.meta?.diameter)) return;
      shown.delete(place); // a zoom changes the size of a particle
      draw();
    });
  }

  // plotly.js takes a second or more to load. Until a page has asked for it, the canvas draws what it can.
  const standsIn = (panels) =>
    model.get("paint_first") !== false && !globalThis.corrlabBundles.bundle && panels.every((panel) => isDiagram(panel) || canStandIn(unpack(panel)));

  // A crowded plot is left to the canvas even at rest, unless the mouse is on it.
  let pointed = false;
  const staysPainted = (panel) => isCrowded(panel) && !pointed;

  // Returns true if plotly should draw the panel once the controls are at rest.
  async function drawPanel(place, panel, look, final) {
    if (!isDiagram(panel)) await loadPlotly(); // before the canvas is cleared
    if (isDiagram(panel) !== place.classList.contains("corrlab-sheet")) clear(place);
    const before = shown.get(place);
    const sameLook = alike(before?.look, look);
    const same = sameLook && alike(before.panel, panel);
    if (isDiagram(panel)) {
      if (!same) paintPanel(place, unpack(panel, look.ink), look.height);
      shown.set(place, { panel, look });
      return false;
    }
    const over = (plotted) => paintOver(place, unpack(panel, look.ink), unpack(plotted, look.ink));
    const behind = !same || before.plotted !== before.panel;
    if (same && !final) return behind && !staysPainted(panel);
    if (behind && sameLook && (!final || staysPainted(panel)) && over(before.plotted)) {
      before.panel = panel;
      return !staysPainted(panel);
    }
    if (behind) await plot(place, panel, look);
    if (!(staysPainted(panel) && over(panel))) liftOverlay(place);
    return false;
  }

  // On a phone, a plot with equal scales gives up the height that it cannot use.
  function heightOf({ layout: { xaxis, yaxis, meta } }) {
    const equal = meta !== "diagram" && yaxis?.scaleanchor && xaxis.range && yaxis.range;
    if (!equal || !row.classList.contains("corrlab-narrow")) return model.get("height");
    const [dx, dy] = axisSpans({ xaxis, yaxis });
    return Math.min(model.get("height"), Math.round(110 + ((row.clientWidth - 72) * dy) / dx));
  }

  function layOut() {
    const { panels } = model.get("content");
    const places = arrange(row, panels, clear);
    places.forEach((place, k) => (place.style.minHeight = `${heightOf(panels[k])}px`));
    return places;
  }

  async function drawAll(final) {
    const { number, panels } = model.get("content");
    const [places, ink] = [layOut(), themeInk()];
    const looks = places.map((place, k) => ({ ink, height: heightOf(panels[k]), width: place.parentNode.clientWidth }));
    const early = !final && standsIn(panels);
    let sketched = false;
    for (const [k, place] of places.entries()) {
      if (early && !isDiagram(panels[k])) {
        paintPanel(place, unpack(panels[k], ink), looks[k].height);
        shown.delete(place);
        sketched = true;
      } else if (!closed && (await drawPanel(place, panels[k], looks[k], final))) sketched = true;
    }
    if (row.toggleAttribute("data-sketched", sketched)) rest.wait();
    if (row.dataset.drawn !== String(number)) row.dataset.drawn = number;
  }

  // Updates that arrive during a drawing collapse into one more drawing.
  let [busy, wanted, settling, near, closed] = [false, false, false, false, false];
  async function draw(final = false) {
    wanted = true;
    settling ||= final;
    if (busy) return;
    busy = true;
    try {
      while (wanted && !closed && row.clientWidth > 0) {
        const last = settling;
        wanted = settling = false;
        await drawAll(last);
      }
    } finally {
      busy = false;
    }
  }

  // A figure that is out of sight only keeps its room. One that has been seen always follows its controls.
  // A page with no kernel, where the model has no id, chooses for itself when to render.
  const isDue = () => near || !model.get("own_id");
  const lookChanged = () => (isDue() ? draw() : layOut());
  const watcher = new IntersectionObserver(
    (entries) => (near = entries.at(-1).isIntersecting) && draw(),
    { rootMargin: NEAR, scrollMargin: NEAR },
  );
  watcher.observe(row);
  model.on("change:content", () => (isDue() || row.dataset.drawn) && draw());

  const finish = () => draw(true);
  const rest = afterRest(finish);
  // Only plotly can answer the mouse. It keeps the plot through a zoom that leaves the figure, and after a touch.
  row.onpointerenter = row.onpointerleave = ({ type, buttons, pointerType }) => {
    pointed = type === "pointerenter" || buttons > 0 || pointerType !== "mouse";
    if (row.dataset.drawn) finish();
  };
  addEventListener("beforeprint", finish);
  const preload = setTimeout(() => model.get("content").panels.every(isDiagram) || loadPlotly(), PRELOAD);

  const stops = [whenLookChanges(row, lookChanged), keepControlsNamed(el), rest.cancel];
  return () => {
    closed = true;
    watcher.disconnect();
    clearTimeout(preload);
    removeEventListener("beforeprint", finish);
    for (const stop of stops) stop();
    for (const holder of row.children) clear(holder.lastChild);
  };
}

export default { render };
