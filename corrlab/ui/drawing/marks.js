// Paints the traces of a ui.Plot or ui.Diagram on a canvas. `view` maps data to pixels: view.x(1.5).

const DASHES = { dash: [7, 5], dot: [2, 3] }; // unless the pen has `dashes` of its own

function stroke(pen, line) {
  if (!line?.width) return;
  Object.assign(pen, { strokeStyle: line.color, lineWidth: line.width, lineJoin: "round" });
  pen.setLineDash((pen.dashes ?? DASHES)[line.dash] ?? []);
  pen.stroke();
  pen.setLineDash([]);
}

// The unbroken stretches of a trace, each a list of [x, y] in pixels.
function stretches(trace, view) {
  const found = [[]];
  for (let k = 0; k < trace.x.length; k++) {
    const point = [view.x(trace.x[k]), view.y(trace.y[k])];
    if (Number.isFinite(point[0] + point[1])) found.at(-1).push(point);
    else found.push([]);
  }
  return found.filter((points) => points.length > 1);
}

function outline(pen, paths) {
  pen.beginPath();
  for (const points of paths) points.forEach(([x, y], k) => (k ? pen.lineTo(x, y) : pen.moveTo(x, y)));
}

function paintArrow(pen, [from, to], line) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  if (length === 0) return;
  const [ux, uy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
  const size = Math.min(6 + 2.2 * line.width, 0.8 * length);
  const back = (along, across) => [to[0] - size * (along * ux + across * uy), to[1] - size * (along * uy - across * ux)];
  outline(pen, [[from, back(0.7, 0)]]);
  stroke(pen, line);
  outline(pen, [[to, back(1, 0.38), back(0.78, 0), back(1, -0.38)]]);
  pen.fillStyle = line.color;
  pen.fill();
}

function paintLines(pen, trace, view) {
  const paths = stretches(trace, view);
  if (trace.fill) {
    const closed = (points) => [[points[0][0], view.floor], ...points, [points.at(-1)[0], view.floor]];
    outline(pen, trace.fill === "tozeroy" ? paths.map(closed) : paths);
    pen.fillStyle = trace.fillcolor;
    pen.fill("evenodd");
  }
  if (trace.marker?.symbol === "arrow") return paths.forEach((ends) => paintArrow(pen, ends, trace.line));
  outline(pen, paths);
  stroke(pen, trace.line);
}

// Red, green and blue at a fraction of a scale, which is a list of [fraction, "#rrggbb"].
function channelsOnScale(scale, fraction) {
  const at = Math.min(1, Math.max(0, fraction));
  const k = Math.max(1, scale.findIndex(([stop]) => stop >= at));
  const share = (at - scale[k - 1][0]) / (scale[k][0] - scale[k - 1][0]);
  const channel = (stop, c) => parseInt(scale[stop][1].slice(1 + 2 * c, 3 + 2 * c), 16);
  return [0, 1, 2].map((c) => Math.round(channel(k - 1, c) * (1 - share) + channel(k, c) * share));
}

// 256 steps of a scale.
const SHADES = new Map();
function shadesOf(scale) {
  const name = String(scale);
  if (!SHADES.has(name)) SHADES.set(name, Array.from({ length: 256 }, (_, k) => channelsOnScale(scale, k / 255)));
  return SHADES.get(name);
}

const shadeIndex = (value, low, high) => Math.round(255 * Math.min(1, Math.max(0, (value - low) / (high - low || 1))));

function colourLimits({ color, cmin, cmax }) {
  const known = color.filter(Number.isFinite);
  return [cmin ?? known.reduce((a, b) => Math.min(a, b), Infinity), cmax ?? known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

function colourOf(marker) {
  if (typeof marker.color === "string") return () => marker.color;
  if (!marker.colorscale) return (k) => marker.color[k];
  const [low, high] = colourLimits(marker);
  const shades = shadesOf(marker.colorscale);
  const shade = (value) => `rgb(${shades[shadeIndex(value, low, high)]})`;
  return (k) => (Number.isFinite(marker.color[k]) ? shade(marker.color[k]) : "grey");
}

// The corners of plotly's commoner symbols. Any other is drawn as a disc.
const CORNERS = {
  diamond: [[0, 1.3], [1.3, 0], [0, -1.3], [-1.3, 0]],
  square: [[1, 1], [1, -1], [-1, -1], [-1, 1]],
  "triangle-up": [[0, -1.2], [1.15, 0.7], [-1.15, 0.7]],
  "triangle-down": [[0, 1.2], [1.15, -0.7], [-1.15, -0.7]],
};

function markerShape(pen, symbol, x, y, radius) {
  const shape = CORNERS[symbol.replace("-open", "")];
  outline(pen, shape ? [shape.map(([dx, dy]) => [x + radius * dx, y + radius * dy])] : []);
  if (!shape) pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
}

function paintMarker(pen, { marker, meta }, x, y, radius, colour) {
  const symbol = marker.symbol ?? "circle";
  markerShape(pen, symbol, x, y, radius);
  if (symbol.endsWith("open")) stroke(pen, { color: colour, width: 1.5 });
  else pen.fill();
  if (meta?.shaded) {
    const light = pen.createRadialGradient(x - 0.35 * radius, y - 0.4 * radius, 0, x, y, radius);
    for (const [at, shade] of [[0, "#ffffffb0"], [0.55, "#ffffff00"], [0.6, "#00000000"], [1, "#00000048"]]) light.addColorStop(at, shade);
    pen.fillStyle = light;
    pen.fill();
    pen.fillStyle = colour;
  }
  stroke(pen, marker.line);
}

// Returns a function that puts a copy of one marker at a point, which is several times quicker than painting it.
// It has nine pictures of the marker, by where in a pixel the centre lies.
const STAMPS = new Map();
function makeStamp(pen, trace, radius) {
  const sharp = pen.getTransform().a;
  const reach = Math.ceil((1.3 * radius + 2) * sharp) / sharp;
  const name = JSON.stringify([trace.marker, trace.meta, radius, sharp]);
  if (STAMPS.size > 50) STAMPS.clear();
  if (!STAMPS.has(name)) STAMPS.set(name, []);
  const pictures = STAMPS.get(name);
  function ink(dx, dy) {
    const [side, { color, opacity = 1 }] = [Math.round(2 * reach * sharp), trace.marker];
    const own = new OffscreenCanvas(side, side).getContext("2d");
    Object.assign(own, { fillStyle: color, globalAlpha: opacity }).scale(sharp, sharp);
    paintMarker(own, trace, reach + dx / sharp, reach + dy / sharp, radius, color);
    return own.canvas.transferToImageBitmap();
  }
  return (x, y) => {
    const [i, j] = [Math.round(3 * x * sharp), Math.round(3 * y * sharp)];
    const [column, row] = [Math.floor(i / 3), Math.floor(j / 3)];
    const picture = (pictures[3 * (i - 3 * column) + j - 3 * row] ??= ink(i / 3 - column, j / 3 - row));
    pen.drawImage(picture, column / sharp - reach, row / sharp - reach, 2 * reach, 2 * reach);
  };
}

function paintMarkers(pen, trace, view) {
  const { marker, meta, error_y: bars } = trace;
  const colour = colourOf(marker);
  const radius = (meta?.diameter ? meta.diameter * view.scale : marker.size) / 2;
  const alikeAndMany = typeof marker.color === "string" && !bars && trace.x.length > (meta?.shaded ? 40 : 200);
  const stamp = alikeAndMany && radius > 1.5 && radius < 40 && makeStamp(pen, trace, radius);
  if (!stamp) pen.globalAlpha = marker.opacity ?? 1;
  let tint = null;
  for (let k = 0; k < trace.x.length; k++) {
    const [x, y, own] = [view.x(trace.x[k]), view.y(trace.y[k]), colour(k)];
    if (!Number.isFinite(x + y)) continue;
    if (bars) {
      const ends = [-1, 1].map((side) => view.y(trace.y[k] + side * bars.array[k]));
      outline(pen, [ends.map((end) => [x, end]), ...ends.map((end) => [[x - bars.width, end], [x + bars.width, end]])]);
      stroke(pen, { color: bars.color, width: bars.thickness });
    }
    if (own !== tint) pen.fillStyle = tint = own;
    if (stamp) stamp(x, y);
    else if (radius <= 1.5) pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius); // as good as a disc, and far quicker
    else paintMarker(pen, trace, x, y, radius, own);
  }
}

function paintBars(pen, trace, view) {
  Object.assign(pen, { fillStyle: trace.marker.color, globalAlpha: trace.marker.opacity });
  trace.x.forEach((x, k) => {
    const half = (trace.width?.[k] ?? 0.8 * (trace.x[1] - trace.x[0] || 1)) / 2;
    pen.fillRect(view.x(x - half), view.floor, view.x(x + half) - view.x(x - half), view.y(trace.y[k]) - view.floor);
  });
}

// A coordinate of a guide or a note is in data units, or a fraction of the plot where its `ref` says "domain".
function along(view, axis, ref, value) {
  return ref?.endsWith("domain") ? view.fraction[axis](value) : view[axis](value);
}

function paintGuide(pen, shape, view) {
  const [x0, x1] = [shape.x0, shape.x1].map((x) => along(view, "x", shape.xref, x));
  const [y0, y1] = [shape.y0, shape.y1].map((y) => along(view, "y", shape.yref, y));
  pen.fillStyle = shape.fillcolor;
  if (shape.type === "rect") pen.fillRect(x0, y0, x1 - x0, y1 - y0);
  outline(pen, [[[x0, y0], [x1, y1]]]);
  stroke(pen, shape.line);
}

function paintMarks(pen, traces, shapes, view) {
  pen.save();
  pen.beginPath();
  pen.rect(view.left, view.top, view.width, view.height);
  pen.clip();
  for (const shape of shapes) paintGuide(pen, shape, view);
  for (const trace of traces) {
    pen.save();
    (trace.type === "bar" ? paintBars : trace.mode === "markers" ? paintMarkers : paintLines)(pen, trace, view);
    pen.restore();
  }
  pen.restore();
}

