// Native controls that choose among the states of sweep.py. A control offers only positions that were computed.

function labelled(tag, label, ...parts) {
  return make(tag, { className: "corrlab-control" }, make("span", { innerHTML: label }), ...parts);
}

// Each returns its element, and calls `moved` with the index of the new position.
const CONTROLS = {
  slider({ label, texts, start }, moved) {
    const input = make("input", { type: "range", min: 0, max: texts.length - 1, value: start });
    const readout = make("span", { className: "corrlab-readout", ariaHidden: "true" });
    readout.style.minWidth = `${Math.min(14, Math.max(...texts.map((text) => text.length)))}ch`;
    const read = () => (readout.textContent = input.ariaValueText = texts[input.value]);
    input.oninput = () => {
      read();
      moved(input.valueAsNumber);
    };
    read();
    return labelled("label", label, make("span", { className: "corrlab-track" }, input, readout));
  },
  buttons({ label, texts, start }, moved) {
    const name = `corrlab-${Math.random().toString(36).slice(2)}`;
    const radio = (k) => make("input", { type: "radio", name, checked: k === start, onchange: () => moved(k) });
    const group = labelled("div", label, ...texts.map((text, k) => make("label", { className: "corrlab-choice" }, radio(k), text)));
    return Object.assign(group, { role: "radiogroup", ariaLabel: group.firstChild.textContent });
  },
  menu({ label, texts, start }, moved) {
    const menu = make("select", { onchange: () => moved(menu.selectedIndex) }, ...texts.map((text) => make("option", {}, text)));
    menu.selectedIndex = start;
    return labelled("label", label, menu);
  },
  fixed: ({ label, texts }) => labelled("div", label, make("b", {}, texts[0])),
  toggle({ label, start }, moved) {
    const box = make("input", { type: "checkbox", checked: start === 1, onchange: () => moved(Number(box.checked)) });
    return make("label", { className: "corrlab-control" }, box, make("span", { innerHTML: label }));
  },
};

KINDS.explorer = async ({ controls, figure, text, states, note }, place) => {
  const at = controls.map((control) => control.start);
  const row = make("div", { className: "corrlab-controls" });
  const line = make("div", { className: "corrlab-said", ariaLive: "polite", innerHTML: text });
  const holder = make("div");
  const whole = place.appendChild(make("div", { className: "corrlab-explorer" }, row, line, holder));
  if (note) whole.append(make("div", { className: "corrlab-lacking" }, note));
  const model = await mountWidget(figure, holder);

  async function show() {
    // Until the states are here, the figure is not the one that the controls say.
    holder.classList.add("corrlab-loading");
    const missing = (error) => ({ text: error.message });
    const state = await loadAsset(states).then((all) => all[at.join()], missing);
    holder.classList.remove("corrlab-loading");
    line.innerHTML = state.text;
    holder.style.visibility = state.content ? "" : "hidden";
    if (state.content) model.set("content", { ...state.content, number: model.get("content").number + 1 });
  }
  const moved = (k) => (index) => {
    at[k] = index;
    show();
  };
  row.append(...controls.map((control, k) => CONTROLS[control.kind](control, moved(k))));

  // The other states follow once this one is on the screen.
  const follow = () => holder.querySelector("[data-drawn]") && loadAsset(states).catch(() => {});
  new MutationObserver((_, watcher) => follow() && watcher.disconnect()).observe(holder, { subtree: true, attributeFilter: ["data-drawn"] });
  follow();
};

