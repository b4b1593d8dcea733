// Lays out one panel for marks.js: axes, legend and labels. Text is HTML above the canvas, so it stays text.

const AXIS = { color: "rgb(128,128,128)", width: 1 };
const GRID = { color: "rgba(128,128,128,0.2)", width: 1 };

// Round values within an axis's range, as [place, text]. On a logarithmic axis places are exponents.
function ticks(axis, pixels) {
  const [low, high] = [Math.min(...axis.range), Math.max(...axis.range)];
  const multiples = (step) => {
    const first = Math.ceil(low / step - 1e-9);
    return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
  };
  const plain = (value) => String(+value.toPrecision(10)).replace("-", "−");
  if (axis.type === "log" && high - low > 2) {
    return multiples(decadesToATick(axis.range, axis.dtick ?? 1, pixels)).map((power) => [power, `10<sup>${plain(power)}</sup>`]);
  }
  if (axis.type === "log") {
    const values = [0, 1, 2].flatMap((k) => [1, 2, 5].map((digit) => digit * 10 ** (Math.floor(low) + k)));
    return values.map((value) => [Math.log10(value), plain(value)]).filter(([at]) => at >= low - 1e-9 && at <= high + 1e-9);
  }
  const rough = (high - low) / Math.max(3, pixels / 48);
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
  return multiples(step).map((value) => [value, plain(value)]);
}

// The maps from data to pixels, for axes that fill `box`, or as much of it as equal scales allow.
function makeView(layout, box) {
  let { left, top, width, height } = box;
  const [dx, dy] = axisSpans(layout);
  if (layout.yaxis.scaleanchor) {
    const scale = Math.min(width / dx, height / dy);
    [left, top] = [left + (width - scale * dx) / 2, top + (height - scale * dy) / 2];
    [width, height] = [scale * dx, scale * dy];
  }
  const fraction = { x: (part) => left + part * width, y: (part) => top + (1 - part) * height };
  const view = { left, top, width, height, fraction, place: {}, scale: width / dx };
  for (const name of ["x", "y"]) {
    const { range, type } = layout[`${name}axis`];
    const place = (at) => fraction[name]((at - range[0]) / (range[1] - range[0]));
    view.place[name] = place;
    view[name] = type === "log" ? (value) => place(Math.log10(value)) : place;
  }
  view.floor = layout.yaxis.type === "log" ? top + height : view.y(0);
  return view;
}

// Text beside a point, on the side that [right, up] points to. With [0, 0] it is centred there.
function labelAt(x, y, [right, up], html, kind, style = "") {
  const longer = Math.max(Math.abs(right), Math.abs(up)) || 1;
  const [dx, dy] = [right / longer, -up / longer];
  const shift = `translate(${(50 * (dx - 1)).toFixed(0)}%, ${(50 * (dy - 1)).toFixed(0)}%)`;
  const where = `left: ${(x + 4 * dx).toFixed(1)}px; top: ${(y + 2 * dy).toFixed(1)}px; transform: ${shift}`;
  return `<div class="corrlab-label ${kind}" style="${where}; ${style}">${html}</div>`;
}

// A note's point in pixels, and the side of it on which the text lies.
function notePlace(note, view) {
  const at = (axis) => (note[`${axis}ref`] ? view.fraction : view.place)[axis](note[axis]);
  const side = note.towards ?? [{ left: 1, right: -1 }[note.xanchor] ?? 0, { bottom: 1, top: -1 }[note.yanchor] ?? 0];
  return [at("x"), at("y"), side];
}

function noteHTML(note, view, kind) {
  const halo = note.towards?.every((part) => part === 0) ? "; --paper: transparent" : ""; // none on an atom
  return labelAt(...notePlace(note, view), note.text, kind, `--colour: ${note.font.color}${halo}`);
}

// Paints the grid and the axes, and returns their text.
function paintAxes(pen, layout, view) {
  const { left, top, width, height } = view;
  const bottom = top + height;
  const across = ticks(layout.xaxis, width * 0.75).map(([at, text]) => [view.place.x(at), text]);
  const up = ticks(layout.yaxis, height).map(([at, text]) => [view.place.y(at), text]);
  outline(pen, [...across.map(([x]) => [[x, top], [x, bottom]]), ...up.map(([y]) => [[left, y], [left + width, y]])]);
  if (layout.xaxis.showgrid !== false) stroke(pen, GRID);
  const notches = [...across.map(([x]) => [[x, bottom], [x, bottom + 5]]), ...up.map(([y]) => [[left - 5, y], [left, y]])];
  outline(pen, [[[left, top], [left, bottom], [left + width, bottom]], ...notches]);
  stroke(pen, AXIS);
  const longest = Math.max(1, ...up.map(([, text]) => text.replace(/<.*?>/g, "").length));
  const turned = "transform: translate(-50%, -50%) rotate(-90deg)";
  return [
    ...across.map(([x, text]) => labelAt(x, bottom + 4, [0, -1], text, "corrlab-tick")),
    ...up.map(([y, text]) => labelAt(left - 4, y, [-1, 0], text, "corrlab-tick")),
    labelAt(left + width / 2, bottom + 24, [0, -1], layout.xaxis.title.text, "corrlab-axis"),
    labelAt(Math.max(10, left - 26 - 7.5 * longest), top + height / 2, [0, 0], layout.yaxis.title.text, "corrlab-axis", turned),
  ].join("");
}

function legendHTML(traces) {
  const entry = (sample, name) => `<span>${sample} ${name}</span>`;
  const swatch = (style) => `<span class="corrlab-swatch" style="${style}"></span>`;
  const named = traces.filter((trace) => trace.showlegend).map(({ type, mode, line, marker, fill, fillcolor, name }) => {
    if (fill === "toself") return entry(swatch(`background: ${fillcolor}`), name);
    if (line) return entry(swatch(`width: 22px; height: 0; border-top: 2px ${line.dash === "dash" ? "dashed" : "solid"} ${line.color}`), name);
    return entry(swatch(`background: ${colourOf(marker)(0)}; border-radius: ${type === "bar" ? 0 : 50}%`), name);
  });
  const scales = traces.filter((trace) => trace.marker?.showscale).map(({ marker }) => {
    const [low, high] = colourLimits(marker).map((end) => String(+end.toPrecision(3)).replace("-", "−"));
    const stops = marker.colorscale.map(([at, colour]) => `${colour} ${100 * at}%`);
    return entry(`${marker.colorbar.title.text}: ${low} ${swatch(`width: 70px; background: linear-gradient(to right, ${stops})`)}`, high);
  });
  return [...named, ...scales].join("");
}

// Sizes and clears a canvas, and returns its pen, which works in the page's pixels.
function blankCanvas(canvas, width, height) {
  const sharp = window.devicePixelRatio || 1;
  const size = { width: Math.round(width * sharp), height: Math.round(height * sharp) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const pen = canvas.getContext("2d");
  pen.setTransform(sharp, 0, 0, sharp, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

// Draws unpacked traces and layout in `place`, at its present width, and returns the view.
function paintPanel(place, { traces, layout }, height) {
  if (!place.classList.contains("corrlab-sheet")) {
    place.className = "corrlab-sheet";
    place.replaceChildren(element("canvas"), element("div", "corrlab-legend"), element("div"), element("div"));
    place.children[2].ariaHidden = "true"; // tick labels say nothing when read aloud
  }
  const [canvas, legend, axes, notes] = place.children;
  const bare = layout.xaxis.visible === false;
  const width = place.clientWidth;
  setHTML(legend, legendHTML(traces));
  const top = Math.max(bare ? 0 : 30, legend.shown ? legend.offsetHeight + 6 : 0);
  // On a phone, a diagram that must shrink gives up the height that it cannot use, and its labels shrink too.
  const [dx, dy] = axisSpans(layout);
  const shrink = bare && place.closest(".corrlab-narrow") ? Math.min(1, (width * dy) / dx / (height - top)) : 1;
  place.style.setProperty("--labels", Math.max(0.65, shrink ** 0.6).toFixed(2));
  height = Math.round(top + shrink * (height - top));
  const box = bare ? { left: 0, top, width, height: height - top } : { left: 64, top, width: width - 80, height: height - top - 48 };
  const view = makeView(layout, box);

  place.style.height = `${height}px`;
  const pen = blankCanvas(canvas, width, height);
  setHTML(axes, bare ? "" : paintAxes(pen, layout, view));
  paintMarks(pen, traces, layout.shapes, view);
  setHTML(notes, layout.annotations.map((note) => noteHTML(note, view, bare ? "corrlab-symbol" : "corrlab-note")).join(""));
  return view;
}

module.exports = { paintPanel };
