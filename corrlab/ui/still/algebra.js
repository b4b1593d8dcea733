// The grammar of questions/algebra.py, for a page without Python. A test holds the two to the same values.
// A node has `at`, its value for given symbols, and `tex`. One in brackets has `bare`, without them.

class Unreadable extends Error {
  constructor(message, position = null) {
    super(message);
    this.position = position;
  }
}

const modulo = (a, b) => a - b * Math.floor(a / b);
const toEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
const { exp, sqrt, sin, cos, tan, abs, floor, log: ln, min, max } = Math;
const FUNCTIONS = { exp, sqrt, sin, cos, tan, abs, floor, ln, min, max, round: toEven, mod: modulo };
const CLOSERS = { "(": ")", "[": "]", "{": "}" };
const DIGITS = /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|½/y;
const SIGNS = {
  skip: /\s+|\\[,;! ]|\\left|\\right/y,
  power: /\^|\*\*/y,
  sign: /[-+−–]/y,
  times: /[*·×⋅∙]|\\cdot|\\times/y,
  over: /[/÷%]/y,
  fraction: /\\[td]?frac/y,
  raised: /⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/y,
  number: DIGITS,
  open: /[([{]/y,
  close: /[)\]}]/y,
  comma: /,/y,
};

function lex(text, words) {
  const tokens = [];
  for (let at = 0; at < text.length; ) {
    const longest = (table) => Object.keys(table).reduce((best, word) => (text.startsWith(word, at) && word.length > best.length ? word : best), "");
    const [name, symbol] = [longest(words.functions), longest(words.meant)];
    const matched = (pattern) => ((pattern.lastIndex = at), pattern.exec(text)?.[0]);
    const found = [["function", name.length > symbol.length && name], ["symbol", symbol], ...Object.entries(SIGNS).map(([type, pattern]) => [type, matched(pattern)])];
    const [type, word] = found.find(([, word]) => word) ?? ["unknown", text[at]];
    if (type !== "skip") tokens.push({ type, word, at, apart: word === "½" || /[\s)\]}]/.test(text[at - 1] ?? "") });
    at += word.length;
  }
  return [...tokens, { type: "end", word: "", at: text.length }];
}

function explain(text, { type, word, at }, words, open) {
  if (type === "end" && open) return new Unreadable("This bracket is never closed.", open.at);
  if (type === "end") return new Unreadable("The formula stops too early. Something must follow.", at);
  if (type === "close" && word !== CLOSERS[open?.word]) return new Unreadable("This bracket has no partner.", at);
  if (/^[\p{L}_]/u.test(word)) {
    const found = [...text.matchAll(/[\p{L}_][\p{L}\p{N}_]*/gu)].find((match) => match.index + match[0].length > at);
    return new Unreadable(`\`${found[0]}\` has no meaning here.${words.advice}`, Math.min(at, found.index));
  }
  if (word === "=") return new Unreadable("Type only what follows the equals sign.", at);
  if (word === ",") return new Unreadable("A comma has no place here. Write decimals with a point.", at);
  if (type === "number") return new Unreadable("Put `*` before this number to multiply by it, or `^` for a power.", at);
  if (/^[*/^)\]}·×÷]/.test(word)) return new Unreadable("A number or a symbol is missing before this.", at);
  return new Unreadable("This character has no meaning in a formula.", at);
}

const bare = (node) => node.bare ?? node.tex;
const bracketed = (node) => ({ ...node, tex: `\\left(${bare(node)}\\right)`, bare: bare(node) });
const raise = (base, power) => ({ at: (v) => base.at(v) ** power.at(v), tex: `{${(base.compound ? bracketed(base) : base).tex}}^{${bare(power)}}` });

function numeral(word) {
  if (word === "½") return { at: () => 0.5, tex: "\\tfrac{1}{2}" };
  const digits = word.normalize("NFKC").replace("−", "-");
  return { at: () => Number(digits), tex: digits.replace(/[eE](.+)/, "{\\times}10^{$1}") };
}

function quotient(above, below) {
  const value = (nodes, v) => nodes.reduce((total, node) => total * node.at(v), 1);
  const factor = (node, k) => (k === 0 ? node.tex : node.negative ? bracketed(node).tex : /^\{?[0-9.]/.test(node.tex) ? ` \\cdot ${node.tex}` : `\\,${node.tex}`);
  const tex = (nodes) => (nodes.length === 1 ? bare(nodes[0]) : nodes.map(factor).join(""));
  if (!below.length && above.length === 1) return above[0];
  return { at: (v) => value(above, v) / value(below, v), tex: below.length ? `\\frac{${tex(above)}}{${tex(below)}}` : tex(above), compound: true };
}

function apply(name, parts, token) {
  if (parts.length !== (["min", "max", "mod"].includes(name) ? 2 : 1)) {
    throw new Unreadable(`\`${name}\` takes ${parts.length === 1 ? "two values, with a comma between them" : "one value"}.`, token.at);
  }
  const inside = parts.map(bare).join(", ");
  const tex = { sqrt: `\\sqrt{${inside}}`, abs: `\\left|${inside}\\right|` }[name] ?? `\\operatorname{${name}}\\left(${inside}\\right)`;
  return { at: (v) => FUNCTIONS[name](...parts.map((part) => part.at(v))), tex };
}

// With `tight`, a/b c is a/(b c).
function parse(text, words, tight = false) {
  if (!text.trim()) throw new Unreadable("Nothing is typed yet.");
  if (text.length > words.longest) throw new Unreadable(`That is over ${words.longest} characters. The answer is much shorter.`, words.longest);
  const tokens = lex(text, words);
  const unclosed = [];
  let k = 0;
  const take = (...types) => types.includes(tokens[k].type) && tokens[k++];
  const fail = () => {
    throw explain(text, tokens[k], words, unclosed.at(-1));
  };

  function sum() {
    let total = product();
    for (let sign; (sign = take("sign")); ) {
      const [left, right, plus] = [total, product(), sign.word === "+"];
      total = { at: (v) => left.at(v) + (plus ? 1 : -1) * right.at(v), tex: `${left.tex} ${plus ? "+" : "-"} ${right.tex}` };
    }
    return total;
  }
  function product() {
    let [above, below, dividing] = [[signed()], [], false];
    for (;;) {
      const operator = take("times", "over");
      const { type, apart } = tokens[k];
      if (!operator && !["symbol", "open", "fraction", "function"].includes(type) && !(type === "number" && apart)) return quotient(above, below);
      const item = signed();
      if (operator.word === "%") {
        [above, below, dividing] = [[apply("mod", [quotient(above, below), item])], [], false];
        continue;
      }
      dividing = operator.type === "over" || (dividing && (tight || (!operator && below.at(-1).symbol === "k_B")));
      (dividing ? below : above).push(item);
    }
  }
  function signed() {
    const sign = take("sign");
    const node = sign ? signed() : atom();
    if (sign) return sign.word === "+" ? node : { at: (v) => -node.at(v), tex: `-${node.tex}`, negative: true };
    return take("power") ? raise(node, signed()) : tokens[k].type === "raised" ? raise(node, numeral(take("raised").word)) : node;
  }
  function enclosed(opener, most = 1) {
    if (tokens[k].word !== opener) fail();
    unclosed.push(take("open"));
    const parts = [sum()];
    if (most > 1 && take("comma")) parts.push(sum());
    if (tokens[k].word !== CLOSERS[opener]) fail();
    take("close");
    unclosed.pop();
    return parts;
  }
  function atom() {
    if (tokens[k].type === "open") return bracketed(enclosed(tokens[k].word)[0]);
    const token = take("number", "symbol", "fraction", "function") || fail();
    if (token.type === "number") return numeral(token.word);
    if (token.type === "fraction") return quotient(enclosed("{"), enclosed("{"));
    if (token.type === "function") return call(token);
    const symbol = words.meant[token.word];
    return { at: (v) => v[symbol] ?? words.constants[symbol], tex: words.tex[symbol], symbol };
  }
  function call(token) {
    const name = words.functions[token.word];
    const degree = take("power") ? take("number") || fail() : take("raised");
    const [first, second] = tokens.slice(k);
    if (degree && first.type === "number") fail();
    const unclear = second?.type === "symbol" && (first.type === "number" || (first.type === "symbol" && first.at + first.word.length === second.at));
    if (unclear && !degree && ["sin", "cos", "tan"].includes(name)) {
      throw new Unreadable(`Put the angle in brackets, as in \`${name}(${text.slice(first.at, second.at + second.word.length)})\`.`, first.at);
    }
    const node = apply(name, first.word === "(" ? enclosed("(", degree ? 1 : 2) : [atom()], token);
    return degree ? raise(node, numeral(degree.word)) : node;
  }

  const whole = sum();
  return take("end") ? whole : fail();
}

