// The `verdict` of each kind of question, from what its `portable` gives. A test holds the two together.

const right = (message) => ({ status: "right", message });
const wrong = (message) => ({ status: "wrong", message });
const unjudged = (message) => ({ status: "not attempted", message });
const finite = (values) => values.filter(Number.isFinite);
const largest = (values) => Math.max(0, ...finite(values).map(Math.abs));
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const least = (items, measure) => items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);

function allClose(values, targets, rtol, atol) {
  const near = (a, b) => Object.is(a, b) || (Number.isFinite(b) && Math.abs(a - b) <= atol + rtol * Math.abs(b));
  return values.length === targets.length && values.every((value, k) => near(value, targets[k]));
}

function readNumber(text, words) {
  if (/\d,\d/.test(text)) throw new Unreadable("Write decimals with a point, and thousands without a comma.");
  const value = parse(text, words).at({});
  if (!Number.isFinite(value)) throw new Unreadable("That is not a finite number.");
  return value;
}

function judgeNumber({ words, answer, within, reply, slips }, text) {
  const value = readNumber(text, words);
  if (Math.abs(value - answer) <= within + 1e-12 * Math.abs(answer)) return right(reply);
  const near = slips.filter(([slip]) => Math.abs(value - slip) <= 0.1 * Math.abs(slip));
  return wrong(least(near, ([slip]) => Math.abs(value - slip))?.[1] ?? `It is ${value > answer ? "less" : "more"} than that.`);
}

function judgeExercise({ words, expected, mistakes, ratios, rtol, atol, rounding }, text) {
  const typed = (expected.length > 1 ? text.split(/;|,\s/) : [text]).map((part) => readNumber(part, words));
  if (typed.length !== expected.length) return unjudged(`Give ${expected.length} numbers, with semicolons between them.`);
  const match = (values, target, tolerance = rtol) => allClose(values, target, tolerance, atol + 1e-10 * largest(target));
  const mistaken = (fits) => mistakes.find(([, values]) => fits(values))?.[0];
  const digits = (value) => Math.abs(value).toExponential(14).replace(/e.*|\./g, "").replace(/0+$/, "").length;
  const rounds = (exact) => typed.length === exact.length && typed.every((value, k) => value === Number(exact[k].toPrecision(Math.max(digits(value), 1))));

  if (match(typed, expected)) return right("");
  let diagnosis = mistaken((values) => match(typed, values));
  if (!diagnosis && rounds(expected)) {
    const sure = !mistaken(rounds) && Math.min(...typed.map(digits)) >= 2;
    return sure ? right("") : wrong("That may be right, but it is rounded too far to tell. Give more digits.");
  }
  const loose = Math.max(rtol, rounding);
  if (!match(typed, expected, loose)) diagnosis ??= mistaken((values) => match(typed, values, loose)) ?? mistaken(rounds);
  diagnosis ??= ratios.find(([ratio]) => match(typed.map((value) => value / ratio), expected))?.[1];
  const shown = typed.map((value) => +value.toPrecision(6)).join(", ");
  return wrong(diagnosis ?? (typed.length > 1 ? `[${shown}] is not right. Try a hint.` : `${shown} is too ${typed[0] > expected[0] ? "high" : "low"}. Try a hint.`));
}

function judgeFormula({ words, points, rights, slips, ratios }, text) {
  const expected = rights[0][1];
  const valuesOf = (node) => expected.map((_, k) => node.at(Object.fromEntries(points.map(([symbol, values]) => [symbol, values[k]]))));
  const equal = (values, target) => allClose(values, target, 1e-7, 1e-10 * largest(target) || 1e-12);
  const constant = (values) => Number.isFinite(values[0]) && values[0] !== 0 && allClose(values, values.map(() => values[0]), 1e-7, 0);
  const values = valuesOf(parse(text, words));
  const [passed, slip] = [rights, slips].map((listed) => listed.find(([, target]) => equal(values, target)));
  if (passed) return right(passed[0]);
  if (equal(valuesOf(parse(text, words, true)), expected)) {
    const brackets = "A `/` divides only by the next factor, so put a longer denominator in brackets.";
    return wrong(slip ? `${brackets} If you meant it as shown: ${slip[0]}` : brackets);
  }
  if (slip) return wrong(slip[0]);
  if (!values.every(Number.isFinite)) return wrong("For ordinary values of the symbols that is undefined, or too large to compute.");
  const common = ratios.find(([factor]) => equal(values, expected.map((value) => factor * value)));
  if (common) return wrong(common[1]);
  const ratio = values.map((value, k) => value / expected[k]);
  if (constant(ratio) && Math.abs(ratio[0] - 1) < 0.01) return wrong("That is within 1%. Keep the numbers exact: write `pi` and `1/3`, not their decimals.");
  if (constant(ratio)) return wrong("The symbols are right, but the number in front of them is not.");
  const powers = Array.from({ length: 17 }, (_, k) => (k - 8) / 2);
  const culprit = points.find(([, at]) => powers.some((power) => constant(ratio.map((value, k) => value / at[k] ** power))));
  if (culprit) return wrong(`Look again at how it should depend on $${words.tex[culprit[0]]}$.`);
  return wrong("That has a different value. Check its units, and try it on a case whose answer you know.");
}

function judgeSketch({ truth, slips, reply, allowed, sway }, heights) {
  const columns = (curve) => curve.flatMap((height, k) => (Number.isFinite(height) ? [k] : []));
  const span = (curve) => columns(curve).at(-1) - columns(curve)[0];
  if (!(span(heights) > 0.8 * span(truth) - 1e-7)) return unjudged("Draw your curve all the way from left to right, then commit.");
  const known = columns(heights);
  const drawn = heights.map((_, k) => {
    const [before, after] = [known.findLast((column) => column <= k) ?? known[0], known.find((column) => column >= k) ?? known.at(-1)];
    return heights[before] + (before === after ? 0 : ((heights[after] - heights[before]) * (k - before)) / (after - before));
  });
  const distance = (curve) => {
    const [first, second] = [drawn, curve].map((each) => columns(curve).map((k) => each[k]));
    const gap = (one, other, k) => {
      const nearby = other.slice(Math.max(0, k - sway), k + sway + 1);
      return Math.max(0, one[k] - Math.max(...nearby), Math.min(...nearby) - one[k]);
    };
    return Math.sqrt(mean(first.map((_, k) => Math.max(gap(first, second, k), gap(second, first, k)) ** 2)));
  };
  const [miss, slip] = [distance(truth), least(slips, ({ heights }) => distance(heights))];
  if (slip && distance(slip.heights) < Math.min(miss, slip.reach)) return wrong(`${slip.diagnosis} ${reply}`);
  return miss <= allowed ? right(reply) : wrong(reply);
}

const JUDGES = {
  choice: ({ verdicts }, letter) => verdicts[letter] ?? unjudged("Choose one of the options first."),
  number: judgeNumber,
  exercise: judgeExercise,
  formula: judgeFormula,
  sketch: judgeSketch,
};

function judge(key, answer) {
  try {
    return JUDGES[key.kind](key, answer);
  } catch (fault) {
    if (!(fault instanceof Unreadable)) throw fault;
    if (key.kind !== "formula") return unjudged(`${fault.message} Give a number alone, such as 2.5, 1/3 or 4e-3.`);
    return unjudged(`That cannot be read as a formula. ${fault.message}${fault.position === null ? "" : ` (Look at character ${fault.position + 1}.)`}`);
  }
}

function preview(key, draft) {
  try {
    return { latex: bare(parse(draft, key.words)) };
  } catch (fault) {
    if (!(fault instanceof Unreadable)) throw fault;
    return { fault: prose(fault.message), position: fault.position };
  }
}

