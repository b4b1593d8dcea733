// What every widget needs from the page: elements, shared scripts, the theme, its own size, and names for screen readers.

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function setHTML(node, html) {
  if (node.shown !== html) node.innerHTML = node.shown = html;
}

async function unpackBundle(model, host, trait) {
  const bundle = await host.getModel(model.get(trait));
  const stream = new Blob([bundle.get("source")]).stream().pipeThrough(new DecompressionStream("gzip"));
  const module = { exports: {} };
  // `define` is hidden so that the script does not hand itself to a page's AMD loader.
  new Function("module", "exports", "define", await new Response(stream).text())(module, module.exports);
  return module.exports;
}

// What the shared script in one of the model's traits exports. It is evaluated once per page.
function loadBundle(model, host, trait) {
  const loaded = (globalThis.corrlabBundles ??= {});
  loaded[trait] ??= unpackBundle(model, host, trait).catch((error) => {
    delete loaded[trait];
    throw error;
  });
  return loaded[trait];
}

function themeInk() {
  return getComputedStyle(document.body).getPropertyValue("--jp-ui-font-color1").trim() || "#333";
}

// Turns bytes back into arrays, and the colour "ink" into the theme's text colour.
function unpack(value, ink, key = "") {
  if (value === "ink" && key === "color") return ink;
  if (Array.isArray(value)) return value.map((item) => unpack(item, ink, key));
  if (value === null || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
  if (value.float64 || value.single) {
    const { buffer, byteOffset, byteLength } = value.float64 ?? value.single;
    const bytes = buffer.slice(byteOffset, byteOffset + byteLength);
    const flat = new Float64Array(value.single ? new Float32Array(bytes) : bytes);
    if (value.shape.length < 2) return flat;
    const [rows, size] = value.shape;
    return Array.from({ length: rows }, (_, row) => flat.subarray(row * size, (row + 1) * size));
  }
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, unpack(item, ink, name)]));
}

function axisSpans({ xaxis, yaxis }) {
  return [xaxis, yaxis].map(({ range }) => Math.abs(range[1] - range[0]));
}

// On a short logarithmic axis, not every decade has room for its label.
function decadesToATick(range, wanted, pixels) {
  return Math.max(wanted, Math.ceil((30 * Math.abs(range[1] - range[0])) / Math.max(pixels, 60)));
}

// Whether two pieces of plain data, with any arrays or bytes in them, are equal.
function alike(a, b) {
  if (Object.is(a, b)) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  if (ArrayBuffer.isView(a) && ArrayBuffer.isView(b)) {
    const [first, second] = [a, b].map((view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
    let k = 0;
    while (k < first.length && first[k] === second[k]) k++;
    return k === first.length && k === second.length;
  }
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => alike(a[key], b[key]));
}

// Calls `draw` whenever the width of `box` or the theme changes. Returns the function that ends this.
function whenLookChanges(box, draw) {
  let width = 0;
  const resized = new ResizeObserver(() => {
    if (box.clientWidth !== width) requestAnimationFrame(draw);
    width = box.clientWidth;
  });
  // JupyterLab hides the whole page for one frame while it changes theme, and no resize reports that.
  const rethemed = new MutationObserver(() => requestAnimationFrame(() => requestAnimationFrame(draw)));
  resized.observe(box);
  rethemed.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => {
    resized.disconnect();
    rethemed.disconnect();
  };
}

// ipywidgets gives its sliders and button groups no accessible names, and its text no way to be announced.
function nameControls(root) {
  const set = (node, name, value) => node && node.getAttribute(name) !== value && node.setAttribute(name, value);
  for (const control of root.querySelectorAll(".widget-slider, .widget-toggle-buttons")) {
    const name = control.querySelector(".widget-label")?.textContent.trim() ?? "";
    const [handle, readout] = [".noUi-handle", ".widget-readout"].map((part) => control.querySelector(part));
    const buttons = control.querySelectorAll("button");
    set(handle, "aria-label", name);
    set(handle, "aria-valuetext", readout?.textContent ?? "");
    if (readout?.isContentEditable) {
      set(readout, "role", "textbox");
      set(readout, "aria-label", `${name}, as a number`);
    }
    if (buttons.length) {
      set(control, "role", "group");
      set(control, "aria-label", name);
    }
    for (const button of buttons) set(button, "aria-pressed", String(button.classList.contains("mod-active")));
    set(control, "data-lm-suppress-shortcuts", "true"); // or the arrow keys would also move to another cell
  }
  for (const text of root.querySelectorAll(".corrlab-announced")) set(text, "aria-live", "polite");
}

// Keeps the controls named in the group of widgets that `el` belongs to. Returns the function that ends this.
function keepControlsNamed(el) {
  let root = null;
  const changed = new MutationObserver(() => nameControls(root));
  const placed = new ResizeObserver(() => {
    root = el.closest(".corrlab-explorer, .corrlab-lab, .corrlab-question");
    if (!root) return;
    const watch = { subtree: true, childList: true, attributeFilter: ["class", "aria-valuetext"] };
    for (const part of root.children) if (!part.contains(el)) changed.observe(part, watch);
    changed.observe(root, { childList: true });
    nameControls(root);
  });
  placed.observe(el);
  return () => {
    placed.disconnect();
    changed.disconnect();
  };
}

