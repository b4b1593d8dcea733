// Draws one panel with plotly.js.

const CONFIG = {
  displaylogo: false,
  typesetMath: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetViews"]],
};

function themed(layout, ink, width, height) {
  const grid = "rgba(128,128,128,0.2)";
  const axis = { gridcolor: grid, zerolinecolor: "rgba(128,128,128,0.5)", linecolor: "rgb(128,128,128)" };
  const flat = { ...axis, showline: true, ticks: "outside", automargin: true, title: { standoff: 8 } };
  const deep = { ...axis, gridcolor: "rgb(170,170,170)", showspikes: false, tickfont: { size: 10 } };
  const clear = "rgba(0,0,0,0)";
  const template = {
    layout: {
      font: { color: ink, size: 13, family: "system-ui, sans-serif" },
      paper_bgcolor: clear,
      plot_bgcolor: clear,
      margin: layout.scene ? { l: 0, r: 0, t: 0, b: 0 } : { l: 58, r: 14, t: 30, b: 48 },
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
      modebar: { orientation: "v", bgcolor: clear, color: "rgb(150,150,150)", activecolor: ink },
      xaxis: flat,
      yaxis: flat,
      scene: { xaxis: deep, yaxis: deep, zaxis: deep },
    },
  };
  // A zoom or a turn survives new data, but not a change of what the axes mean.
  const uirevision = JSON.stringify([layout.xaxis, layout.yaxis, layout.scene]);
  const { type, dtick, range } = layout.xaxis ?? {};
  if (type === "log" && dtick) layout.xaxis.dtick = decadesToATick(range, dtick, 0.75 * (width - 72));
  if (type === "log" && !dtick && range && width < 420 && Math.abs(range[1] - range[0]) > 0.7) layout.xaxis.dtick = "D2"; // 1, 2, 5
  return { template, showlegend: true, uirevision, ...layout, width, height };
}

// Particles have a diameter in data units, but plotly sizes markers in pixels.
function pixelsPerUnit(plot) {
  const axis = plot._fullLayout?.xaxis;
  return axis ? Math.abs(axis.l2p(1) - axis.l2p(0)) : 10;
}

async function drawPlot(Plotly, plot, panel, { ink, width, height }) {
  const react = async (scale) => {
    const traces = unpack(panel.traces, ink);
    for (const trace of traces) if (trace.meta?.diameter) trace.marker.size = trace.meta.diameter * scale;
    const layout = themed(unpack(panel.layout, ink), ink, width, height);
    layout.showlegend = traces.some((trace) => trace.showlegend);
    // plotly will not shrink an axis of fixed aspect below the first range that it remembers.
    if (layout.uirevision !== plot.layout?.uirevision) {
      for (const axis of ["xaxis", "yaxis"]) delete plot._fullLayout?.[axis]?._inputRange;
    }
    await Plotly.react(plot, traces, layout, CONFIG);
  };
  const guess = pixelsPerUnit(plot);
  await react(guess);
  const discs = panel.traces.some((trace) => trace.meta?.diameter);
  if (discs && Math.abs(pixelsPerUnit(plot) / guess - 1) > 0.01) await react(pixelsPerUnit(plot));
}

