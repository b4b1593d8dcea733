// Runs the scripts of the notebook's widgets on stand-ins for their models, as each comes into view.

const KINDS = {};

function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function typeset(node) {
  if (document.readyState !== "complete") await new Promise((resolve) => addEventListener("load", resolve));
  await globalThis.MathJax?.startup?.promise;
  await globalThis.MathJax?.typesetPromise?.([node]);
}

function standIn(state) {
  const values = { ...state };
  const listeners = {};
  return {
    get: (name) => values[name],
    set(name, value) {
      values[name] = value;
      for (const listener of listeners[`change:${name}`] ?? []) listener();
    },
    on: (event, listener) => (listeners[event] ??= []).push(listener),
    save_changes() {},
    widget_manager: { get_model: () => ({ _handle_comm_msg() {} }), rendermime: { latexTypesetter: { typeset } } },
  };
}

const host = { getModel: async (name) => standIn(await loadAsset(name)) };

// Draws a widget at the end of `place`, and returns its model.
async function mountWidget({ script, state }, place) {
  const source = await loadAsset(script);
  const model = standIn({ ...state, paint_first: Boolean(FOLDER) });
  const el = place.appendChild(make("div"));
  await new Function(source.replace("export default", "return"))().render({ model, el, host });
  return model;
}

KINDS.widget = mountWidget;

// On paper a film is one frame, and its last says most.
KINDS.ended = async (film, place) => {
  await mountWidget(film, place);
  const slider = place.querySelector(".corrlab-player input");
  slider.value = slider.max;
  slider.oninput();
};

KINDS.plotly = async ({ figure, library }, place) => {
  const Plotly = await loadBundle(standIn({ bundle: library }), host, "bundle");
  const layout = { height: 450, ...figure.layout };
  await Plotly.newPlot(place.appendChild(make("div")), figure.data, layout, { responsive: true, displaylogo: false });
};

async function mount(place) {
  const waiting = [...place.children];
  try {
    await KINDS[place.dataset.kind](await loadAsset(place.dataset.asset), place);
    waiting.forEach((child) => child.remove());
  } catch (error) {
    place.replaceChildren(make("p", { className: "corrlab-lacking" }, `This cannot be shown. ${error.message}`));
    console.error(error);
  }
  place.dataset.mounted = "";
}

function lift(veil) {
  veil.firstElementChild.remove();
  veil.firstElementChild.hidden = false;
  veil.className = "";
}

addEventListener("DOMContentLoaded", () => {
  // The widgets' scripts watch for JupyterLab's sign that the theme has changed.
  const root = document.documentElement;
  const retheme = () => (document.body.dataset.jpThemeName = root.dataset.theme);
  new MutationObserver(retheme).observe(root, { attributeFilter: ["data-theme"] });
  retheme();
  for (const veil of document.querySelectorAll(".corrlab-veil")) veil.querySelector("button").onclick = () => lift(veil);

  const places = document.querySelectorAll(".corrlab-still");
  if (!FOLDER) return places.forEach(mount); // one file, which may be printed at any moment
  const near = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        near.unobserve(target);
        mount(target);
      }
    },
    { rootMargin: "300px" },
  );
  places.forEach((place) => near.observe(place));
});

