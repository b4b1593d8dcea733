// What card.py and feedback.py do in a notebook: judge an answer, and reveal the hints and the solution.

function prose(text) {
  const escaped = make("span", {}, text).innerHTML;
  return escaped.replace(/`([^`]+)`/g, "<code>$1</code>").replaceAll("\n", "<br>");
}

KINDS.question = async ({ name, entry, key, revealed, headings, hints, solution, solution_label, after_a_try }, place) => {
  const text = make("div", { ariaLive: "polite" });
  const button = make("button", { className: "corrlab-reveal" });
  const card = place.appendChild(make("div", { className: "corrlab-question" }));
  let [verdict, shown, solved] = [{ status: "not attempted", message: "" }, 0, false];

  function next() {
    if (shown < hints.length && verdict.status !== "right") return `Show hint ${shown + 1} of ${hints.length}`;
    return solution && !solved && (!after_a_try || verdict.status === "wrong") ? solution_label : "";
  }
  function refresh() {
    const silent = verdict.status === "not attempted" && !verdict.message;
    const heading = silent ? "" : headings[verdict.status].join(prose(verdict.message));
    text.innerHTML = heading + hints.slice(0, shown).join("") + (solved ? solution : "");
    button.hidden = !(button.textContent = next());
    typeset(text);
  }
  button.onclick = () => {
    if (next() === solution_label) solved = true;
    else shown++;
    refresh();
  };

  if (entry) {
    const model = await mountWidget(entry, card);
    model.on("change:draft", () => model.set("preview", { draft: model.get("draft"), ...preview(key, model.get("draft")) }));
    let committed = false;
    model.on("change:answer", () => {
      const { value, attempt } = model.get("answer");
      verdict = judge(key, value);
      committed ||= verdict.status !== "not attempted";
      model.set("outcome", { attempt, status: verdict.status, ...(committed && revealed) });
      refresh();
      if (committed) [...document.querySelectorAll(".corrlab-veil")].filter((veil) => veil.dataset.after === name).forEach(lift);
    });
  }
  card.append(make("div", { className: "corrlab-reply" }, text, button));
  refresh();
};

