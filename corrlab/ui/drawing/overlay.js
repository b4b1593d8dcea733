// Paints a panel's data on the axes that plotly drew for an earlier one, in a small part of plotly's time.
// plotly's own marks are hidden meanwhile (see widgets.css). Its axes, legend and colour bars stay.

const LAYERS = ["heatmap", "bar", "scatter"]; // in the order in which plotly stacks them
const PAINTED = new Set(
  "type mode name showlegend legendgroup hoverinfo meta x y z line marker fill fillcolor error_y width zmin zmax colorscale showscale colorbar".split(" "),
);
const CROWD = 300; // markers. Each of plotly's costs the browser time whenever anything near it moves.
const PLOTLY_DASHES = { dash: [9, 9], dot: [3, 3] };
const TSPANS = {
  i: 'font-style="italic"',
  b: 'font-weight="bold"',
  sub: 'font-size="70%" baseline-shift="-30%"',
  sup: 'font-size="70%" baseline-shift="60%"',
};

// A trace or a guide that was edited by hand may hold what only plotly can draw.
function isPaintable(trace) {
  const symbol = String(trace.marker?.symbol ?? "circle").replace("-open", "");
  if (!LAYERS.includes(trace.type) || !Object.keys(trace).every((key) => PAINTED.has(key))) return false;
  if (![trace.x, trace.y].every(ArrayBuffer.isView) || trace.line?.shape) return false;
  const { color, colorscale = [] } = trace.marker ?? trace;
  if (!Array.isArray(colorscale) || (trace.mode !== "lines" && symbol !== "arrow" && !color && !trace.z)) return false;
  if (symbol === "arrow" || trace.type !== "scatter") return true;
  return trace.mode === "lines" || (trace.mode === "markers" && (symbol === "circle" || symbol in CORNERS));
}

// Of a panel that is still packed.
const isCrowded = ({ traces }) => traces.reduce((sum, { mode, x }) => sum + (mode === "markers" ? (x?.shape?.[0] ?? 0) : 0), 0) > CROWD;

const inLegend = (panel) => panel.traces.filter((trace) => trace.showlegend && trace.x.length > 0);

// All that decides the parts which stay plotly's, but for the words of the legend.
function surroundings(panel) {
  const { shapes, annotations, ...layout } = panel.layout;
  const keys = inLegend(panel).map(({ type, line, fillcolor, marker }) => [type, line, fillcolor, marker?.symbol, marker?.color && colourOf(marker)(0)]);
  const bars = panel.traces.map((trace) => trace.marker ?? trace).filter((part) => part.showscale);
  return [layout, keys, bars.map((part) => [part.colorbar, part.colorscale, scaleLimits(part)])];
}

// The ends of the colour scale of markers or of a heatmap.
function scaleLimits(part) {
  if (!part.z) return colourLimits(part);
  const given = Number.isFinite(part.zmin + part.zmax);
  return colourLimits({ color: given ? [] : part.z.flatMap((row) => [...row]), cmin: part.zmin, cmax: part.zmax });
}

function suitsCanvas({ traces, layout: { xaxis, yaxis, shapes, annotations } }) {
  if (!xaxis?.range || !yaxis?.range || !shapes || !annotations || !traces.every(isPaintable)) return false;
  return shapes.every(({ type }) => type === "line" || type === "rect") && annotations.every((note) => note.showarrow === false);
}

// Whether paintPanel can draw all of a plot, axes included.
function canStandIn(panel) {
  if (!suitsCanvas(panel) || panel.traces.some((trace) => trace.z)) return false;
  const { xaxis, yaxis, annotations } = panel.layout;
  return [xaxis, yaxis].every((axis) => typeof axis.title?.text === "string") && annotations.every((note) => note.font);
}

function fitsOver(place, panel, plotted) {
  if (!suitsCanvas(panel) || !plotted.traces.every(isPaintable)) return false;
  if (place.data.some((trace) => trace.visible === "legendonly")) return false;
  if (!alike(surroundings(panel), surroundings(plotted))) return false;
  const before = inLegend(plotted).map((trace) => trace.name);
  const hasRoom = ({ name }, k) => name === before[k] || (name.length <= before[k].length + 2 && !name.includes("<br>"));
  return inLegend(panel).every(hasRoom);
}

function renameLegend(place, panel) {
  const texts = place.querySelectorAll(".legendtext");
  for (const [k, { name }] of inLegend(panel).slice(0, texts.length).entries()) {
    texts[k].plotted ??= texts[k].shown = texts[k].innerHTML;
    const words = name.replace(/<(\w+)>/g, (_, tag) => `<tspan ${TSPANS[tag]}>`).replace(/<\/\w+>/g, "</tspan>");
    setHTML(texts[k], name === texts[k].dataset.unformatted ? texts[k].plotted : words);
  }
}

// For each pixel along an axis, the cell of a heatmap that it lies in, or -1. `places` are centres or edges.
function cellsAlong(places, count, toPixel, first, pixels, sharp) {
  const between = (k) => (k === 0 ? 1.5 * places[0] - 0.5 * places[1] : k === count ? 1.5 * places[k - 1] - 0.5 * places[k - 2] : (places[k - 1] + places[k]) / 2);
  const edge = (k) => Math.max(0, Math.round((toPixel(places.length > count ? places[k] : between(k)) - first) * sharp));
  const cells = new Int32Array(pixels).fill(-1);
  for (let k = 0; k < count; k++) cells.fill(k, Math.min(edge(k), edge(k + 1)), Math.max(edge(k), edge(k + 1)));
  return cells;
}

function paintHeatmap(pen, trace, view) {
  const sharp = pen.getTransform().a;
  const image = pen.createImageData(Math.round(view.width * sharp), Math.round(view.height * sharp));
  const columns = cellsAlong(trace.x, trace.z[0].length, view.x, view.left, image.width, sharp);
  const rows = cellsAlong(trace.y, trace.z.length, view.y, view.top, image.height, sharp);
  const palette = new Uint32Array(new Uint8Array(shadesOf(trace.colorscale).flatMap((shade) => [...shade, 255])).buffer);
  const pixels = new Uint32Array(image.data.buffer);
  const [low, high] = scaleLimits(trace);
  const colourAt = (value) => (Number.isNaN(value) ? 0 : palette[shadeIndex(value, low, high)]);
  rows.forEach((row, j) => {
    const start = j * image.width;
    if (row === rows[j - 1]) pixels.copyWithin(start, start - image.width, start);
    else if (row >= 0) {
      const colours = new Uint32Array(trace.z[row].map(colourAt));
      for (let i = 0; i < columns.length; i++) if (columns[i] >= 0) pixels[start + i] = colours[columns[i]];
    }
  });
  const sheet = new OffscreenCanvas(image.width, image.height);
  sheet.getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(sheet, view.left, view.top, view.width, view.height);
}

function plotlyNote(note, view) {
  const [x, y, side] = notePlace(note, view);
  if (x < view.left - 1 || x > view.left + view.width + 1 || y < view.top - 1 || y > view.top + view.height + 1) return "";
  return labelAt(x - 2 * side[0], y, side, note.text, "", `color: ${note.font?.color}`);
}

// Paints `panel` over the plot in `place`, which shows `plotted`. Returns false if that needs other axes.
function paintOver(place, panel, plotted) {
  if (!fitsOver(place, panel, plotted)) return false;
  if (!place.querySelector(".corrlab-overlay")) {
    place.querySelector(".main-svg").after(element("div", "corrlab-overlay", element("canvas"), element("div")));
    place.classList.add("corrlab-overlaid");
  }
  const [canvas, notes] = place.querySelector(".corrlab-overlay").children;
  const { xaxis, yaxis, width, height } = place._fullLayout;
  const box = { left: xaxis._offset, top: yaxis._offset, width: xaxis._length, height: yaxis._length };
  const view = makeView({ xaxis, yaxis: { range: yaxis.range, type: yaxis.type } }, box);
  const pen = Object.assign(blankCanvas(canvas, width, height), { dashes: PLOTLY_DASHES });
  const [maps, bars, curves] = LAYERS.map((type) => panel.traces.filter((trace) => trace.type === type));
  paintMarks(pen, [], panel.layout.shapes, view);
  for (const map of maps) paintHeatmap(pen, map, view);
  paintMarks(pen, [...bars, ...curves], [], view);
  setHTML(notes, panel.layout.annotations.map((note) => plotlyNote(note, view)).join(""));
  renameLegend(place, panel);
  return true;
}

// Leaves the plot as plotly drew it.
function liftOverlay(place) {
  place.querySelector(".corrlab-overlay")?.remove();
  place.classList.remove("corrlab-overlaid");
  for (const text of place.querySelectorAll(".legendtext")) {
    if (text.plotted !== undefined) setHTML(text, text.plotted);
    text.plotted = text.shown = undefined;
  }
}

Object.assign(module.exports, { canStandIn, isCrowded, paintOver, liftOverlay });
