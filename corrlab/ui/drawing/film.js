// The browser's half of films.py: a player that needs nothing more from the kernel.

function openReel({ frames = "[]", parts = "[]", data }) {
  const numbers = data && new Float32Array(data.buffer.slice(data.byteOffset, data.byteOffset + data.byteLength));
  const revive = (_, value) => (value?.float32 ? numbers.subarray(value.float32[0], value.float32[0] + value.float32[1]) : value);
  const table = JSON.parse(parts, revive);
  const fill = (panel) => ({ ...panel, layout: table[panel.layout], traces: panel.traces.map((k) => table[k]) });
  return JSON.parse(frames).map(({ panels, text }) => ({ panels: panels.map(fill), text }));
}

async function render({ model, el, host }) {
  keepListening(model);
  const row = makeRow(model, el);
  const button = element("button", "corrlab-button");
  const slider = Object.assign(element("input"), { type: "range", min: 0, value: 0, ariaLabel: "Frame of the film" });
  const text = element("span");
  const player = element("div", "corrlab-player", button, slider, text);
  player.dataset.lmSuppressShortcuts = "true";
  row.before(player);
  row.classList.add("corrlab-film");
  row.dataset.rate = model.get("rate");
  slider.max = model.get("position");
  slider.value = model.get("position");
  const { paintPanel } = await loadBundle(model, host, "painter");

  let frames = [];
  let ink = themeInk();
  let request = null;

  // While a control moves, the kernel sends only the frame on view. The whole film is asked for afterwards.
  const isWhole = () => model.get("content").only === undefined;
  const tell = (trait, value) => {
    model.set(trait, value);
    model.save_changes();
  };
  const rest = afterRest(() => tell("wanted", model.get("content").number));
  let playWhenWhole = false;

  function draw() {
    const frame = frames[slider.valueAsNumber];
    if (!frame || row.clientWidth === 0) return;
    arrange(row, frame.panels).forEach((place, k) => paintPanel(place, unpack(frame.panels[k], ink), model.get("height")));
    setHTML(text, frame.text);
    Object.assign(row.dataset, { drawn: model.get("content").number, frame: slider.value });
  }

  const atEnd = () => slider.valueAsNumber === frames.length - 1;

  function pause() {
    cancelAnimationFrame(request);
    request = null;
    playWhenWhole = false;
    button.innerHTML = atEnd() ? '<span aria-hidden="true">↻</span> Replay' : '<span aria-hidden="true">►</span> Play';
  }

  function stop() {
    pause();
    tell("position", slider.valueAsNumber);
  }

  // The clock chooses the frame, so a slow computer skips frames and keeps the pace.
  function play() {
    const first = atEnd() ? 0 : slider.valueAsNumber;
    let began = null;
    const advance = (now) => {
      began ??= now;
      const due = Math.min(frames.length - 1, first + Math.round(((now - began) / 1000) * model.get("rate")));
      if (due !== slider.valueAsNumber) {
        slider.value = due;
        draw();
      }
      if (atEnd()) stop();
      else request = requestAnimationFrame(advance);
    };
    button.innerHTML = '<span aria-hidden="true">‖</span> Pause';
    request = requestAnimationFrame(advance);
  }

  function load() {
    const { only, length } = model.get("content");
    const [reel, waiting] = [openReel(model.get("content")), playWhenWhole];
    frames = isWhole() ? reel : Object.assign(Array(length), { [only]: reel[0] });
    slider.max = Math.max(0, frames.length - 1);
    button.disabled = frames.length === 0;
    if (request === null) pause();
    else stop();
    draw();
    if (isWhole()) rest.cancel();
    else rest.wait();
    if (!frames[slider.valueAsNumber]) rest.hurry();
    if (waiting && isWhole()) play();
  }

  button.onclick = () => {
    if (request !== null) return stop();
    if (isWhole()) return play();
    playWhenWhole = true;
    rest.hurry();
  };
  slider.oninput = () => {
    pause();
    draw();
    rest.hurry();
  };
  slider.onchange = stop;
  const restyle = () => {
    ink = themeInk();
    draw();
  };
  const stops = [whenLookChanges(row, restyle), keepControlsNamed(el), pause, rest.cancel];
  model.on("change:content", load);
  load();
  return () => stops.forEach((end) => end());
}

export default { render };
