"""Typed formulas. Lark parses them, SymPy holds and typesets them, and NumPy gives their values.

The text is never executed. Every number and symbol becomes a SymPy symbol of its own, so SymPy finds
nothing to simplify or to work out exactly, and 9^9^9^9 is merely a float that overflows.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from corrlab.model.checks import Array
from corrlab.ui.questions.spelling import canonical, spellings, tex, typed

LONGEST, DEEPEST = 200, 40

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "sqrt", "sin", "cos", "tan", "abs", "round", "floor")},
    "ln": np.log,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.mod,
}
SYNONYMS = {"log": "ln", "√": "sqrt", "rint": "round", "minimum": "min", "maximum": "max"}
CONSTANTS = {"π": np.pi, "e": np.e}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")

GRAMMAR = r"""
sum: product (SIGN product)*
product: signed ((TIMES | OVER) signed | named | factor)*
?signed: SIGN signed -> sign | named | numeric
?named: atom | atom exponent -> power
?numeric: number | number exponent -> power
?exponent: _POWER signed | RAISED -> number
number: NUMBER | APART
?factor: apart | apart exponent -> power
apart: APART -> number
?atom: SYMBOL -> symbol
     | "(" sum ")" | "[" sum "]" | "{" sum "}"
     | _FRACTION "{" sum "}" "{" sum "}" -> fraction
     | FUNCTION (atom | number) -> call
     | FUNCTION "(" sum "," sum ")" -> call
     | FUNCTION degree atom -> raised_call
degree: _POWER (NUMBER | APART) | RAISED
SIGN: /[-+−–]/
TIMES: /\*(?!\*)|[·×⋅∙]|\\cdot|\\times/
OVER: /[\/÷%]/
_POWER: /\^|\*\*/
_FRACTION: /\\[td]?frac/
RAISED: /⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|½/
APART.1: /(?<=[\s)\]}])/ NUMBER  // x 2 is a product, but x2 may be a slip for x^2
%declare SYMBOL FUNCTION
%ignore /\s+|\\[,;! ]|\\left|\\right/
"""


class Unreadable(ValueError):
    """Text that is no formula. `position` is the index of the character at fault, if there is one."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position


@dataclass(frozen=True)
class Expression:
    """A SymPy expression, and what each of its leaves stands for: a symbol's name, or a number."""

    tree: Any
    leaves: dict[Any, str | float]
    written: dict[Any, str]

    def value(self, values: Mapping[str, Array]) -> Array:
        """The value, for arrays of the symbols' values. What is undefined is NaN."""

        def walk(node: Any) -> Any:
            if node.is_Number:
                return np.float64(node)
            if node.is_Symbol:
                leaf = self.leaves[node]
                return {**CONSTANTS, **values}[leaf] if isinstance(leaf, str) else np.float64(leaf)
            parts = [walk(part) for part in node.args]
            if node.is_Function:
                name = type(node).__name__.lower()
                return parts[0] if name == "whole" else FUNCTIONS[SYNONYMS.get(name, name)](*parts)
            return reduce(np.add if node.is_Add else np.multiply if node.is_Mul else np.power, parts)

        with np.errstate(all="ignore"):
            return np.asarray(walk(self.tree))

    def latex(self) -> str:
        import sympy

        text = sympy.latex(
            self.tree, symbol_names=self.written, order="none", ln_notation=True, mul_symbol=r"\,"
        )
        return re.sub(r"\\,\s*(?=[0-9.])", r" \\cdot ", text)


class Vocabulary:
    """The symbols that a formula may use, such as "ρ", "Δr", "k_B" or "g(r)", each in all its spellings.

    `shown` gives the LaTeX of a symbol that is set otherwise than it is typed.
    """

    def __init__(self, symbols: Iterable[str], shown: Mapping[str, str] | None = None) -> None:
        self.symbols = [canonical(symbol) for symbol in symbols]
        self.tex = {symbol: tex(symbol) for symbol in (*CONSTANTS, *self.symbols)}
        self.tex |= {canonical(symbol): f"{{{latex}}}" for symbol, latex in (shown or {}).items()}
        names = {name: name for name in FUNCTIONS} | SYNONYMS
        self.functions = {lead + name: own for name, own in names.items() for lead in ("", "\\", "np.")}
        self.meant = {"np.pi": "π", "Pi": "π"} | ({"k": "k_B"} if "k_B" in self.symbols else {})
        for symbol in [*CONSTANTS, *self.symbols]:
            self.meant |= dict.fromkeys(spellings(symbol), symbol)
        self.meant |= {symbol: symbol for symbol in self.symbols}
        offered = ", ".join(f"`{typed(symbol)}`" for symbol in self.symbols)
        self.advice = f" The symbols are {offered}." if offered else ""

    def portable(self) -> dict[str, Any]:
        """What still/algebra.js needs to read the same formulas."""
        words = {"meant": dict(sorted(self.meant.items())), "functions": self.functions, "tex": self.tex}
        return words | {"advice": self.advice, "constants": CONSTANTS, "longest": LONGEST}

    @cached_property
    def _parser(self) -> Any:
        import lark

        def any_of(words: Iterable[str]) -> str:
            return "|".join(
                re.escape(word).replace("/", r"\/") for word in sorted(words, key=len, reverse=True)
            )

        # A function wins over a shorter symbol, so that exp is not e x p, but not over a longer one.
        longer = [word for word in self.meant if word.startswith(tuple(self.functions))]
        terminals = f"FUNCTION.2: /(?!{any_of(longer) or '$'})({any_of(self.functions)})/\n"
        terminals += f"SYMBOL: /{any_of(self.meant)}/"
        return lark.Lark(
            GRAMMAR.replace("%declare SYMBOL FUNCTION", terminals), start="sum", parser="lalr", lexer="basic"
        )

    def parse(self, text: str, *, tight: bool = False) -> Expression:
        """Read from left to right: a/b c is (a/b) c, or with `tight` a/(b c). u/kT is always u/(kT)."""
        import lark

        if not text.strip():
            raise Unreadable("Nothing is typed yet.")
        if len(text) > LONGEST:
            raise Unreadable(f"That is over {LONGEST} characters. The answer is much shorter.", LONGEST)
        try:
            tree = self._parser.parse(text)
        except lark.UnexpectedInput as fault:
            ended = isinstance(fault, lark.UnexpectedToken) and fault.token.type == "$END"
            raise self._explain(text, len(text) if ended else fault.pos_in_stream or 0) from None
        self._require_clear_angles(text)
        builder = _Builder(self, tight)
        return Expression(builder.build(tree), builder.leaves, builder.written)

    def _require_clear_angles(self, text: str) -> None:
        """The grammar would read cos 2θ as cos(2) θ, and sin kr as sin(k) r, which nobody means."""
        tokens = list(self._parser.lex(text))
        for function, first, second in zip(tokens, tokens[1:], tokens[2:], strict=False):
            if function.type == "FUNCTION" and self.functions[function] in ("sin", "cos", "tan"):
                joined = first.type == "SYMBOL" and first.end_pos == second.start_pos
                if second.type == "SYMBOL" and (joined or first.type in ("NUMBER", "APART")):
                    example = f"{self.functions[function]}({text[first.start_pos : second.end_pos]})"
                    raise Unreadable(f"Put the angle in brackets, as in `{example}`.", first.start_pos)

    def _explain(self, text: str, at: int) -> Unreadable:
        before, found = text[:at].rstrip(), text[at : at + 1]
        still_open: list[int] = []
        for index, character in enumerate(before):
            still_open = (
                [*still_open, index]
                if character in "([{"
                else still_open[: -1 if character in ")]}" else None]
            )
        if not found:
            if still_open:
                return Unreadable("This bracket is never closed.", still_open[-1])
            return Unreadable("The formula stops too early. Something must follow.", at)
        if found in ")]}" and (not still_open or text[still_open[-1]] + found not in ("()", "[]", "{}")):
            return Unreadable("This bracket has no partner.", at)
        if found.isalpha() or found == "_":
            word = next(word for word in re.finditer(r"[^\W\d]\w*", text) if word.end() > at)
            return Unreadable(f"`{word[0]}` has no meaning here.{self.advice}", min(at, word.start()))
        if found == "=":
            return Unreadable("Type only what follows the equals sign.", at)
        if found == ",":
            return Unreadable("A comma has no place here. Write decimals with a point.", at)
        if found in "0123456789":
            return Unreadable("Put `*` before this number to multiply by it, or `^` for a power.", at)
        if found in "*/^)]}·×÷":
            return Unreadable("A number or a symbol is missing before this.", at)
        return Unreadable("This character has no meaning in a formula.", at)


class _Builder:
    """Turns Lark's tree into SymPy's, with a method for each rule of the grammar."""

    def __init__(self, words: Vocabulary, tight: bool) -> None:
        import sympy

        self.sympy, self.words, self.tight = sympy, words, tight
        self.leaves: dict[Any, str | float] = {}
        self.written: dict[Any, str] = {}

    def build(self, node: Any, depth: int = 0) -> Any:
        if isinstance(node, str):
            return node
        if depth > DEEPEST:
            raise Unreadable("That is nested too deeply. The answer is much simpler.")
        return getattr(self, node.data)(*(self.build(child, depth + 1) for child in node.children))

    def _leaf(self, meaning: str | float, written: str) -> Any:
        leaf = self.sympy.Symbol(f"leaf{len(self.leaves):03}")
        self.leaves[leaf], self.written[leaf] = meaning, written
        return leaf

    def _times(self, *factors: Any) -> Any:
        flat = [part for factor in factors for part in self.sympy.Mul.make_args(factor)]
        kept = [part for part in flat if part not in (1, -1) and self.leaves.get(part) != 1]
        return self.sympy.Mul(*[-1] * (flat.count(-1) % 2), *kept, evaluate=False)

    def symbol(self, spelling: str) -> Any:
        symbol = self.words.meant[spelling]
        return self._leaf(symbol, self.words.tex[symbol])

    def number(self, digits: str) -> Any:
        if digits == "½":
            return self._leaf(0.5, r"\tfrac{1}{2}")
        digits = digits.translate(_RAISED)
        return self._leaf(float(digits), re.sub(r"[eE](.+)", r"{\\times}10^{\1}", digits))

    degree = number

    def sign(self, sign: str, term: Any) -> Any:
        return term if sign == "+" else self._times(-1, term)

    def sum(self, first: Any, *rest: Any) -> Any:
        return self.sympy.Add(first, *map(self.sign, rest[::2], rest[1::2]), evaluate=False)

    def product(self, first: Any, *rest: Any) -> Any:
        above, operator, dividing = [first], "", False
        below: list[Any] = []
        for item in rest:
            if isinstance(item, str):
                operator = item
                continue
            if operator == "%":
                so_far = self._quotient(above, below)
                above, below, operator, dividing = [self.call("mod", so_far, item)], [], "", False
                continue
            joined = dividing and (self.tight or (not operator and self.leaves.get(below[-1]) == "k_B"))
            dividing = operator in ("/", "÷") or joined
            (below if dividing else above).append(item)
            operator = ""
        return self._quotient(above, below)

    def _quotient(self, above: list[Any], below: list[Any]) -> Any:
        return self.fraction(self._times(*above), self._times(*below)) if below else self._times(*above)

    def fraction(self, above: Any, below: Any) -> Any:
        if below.is_Mul and any(part.is_Pow and part.exp == -1 for part in below.args):
            # SymPy would set N/2 down there as N ½. It keeps a function's argument whole.
            typeset = {"_latex": lambda node, printer, **_: printer._print(node.args[0])}
            below = type("whole", (self.sympy.Function,), typeset)(below)
        return self._times(above, self.power(below, -1))

    def power(self, base: Any, exponent: Any) -> Any:
        return self.sympy.Pow(base, exponent, evaluate=False)

    def call(self, spelling: str, *arguments: Any) -> Any:
        name = self.words.functions[spelling]
        wanted = 2 if name in ("min", "max", "mod") else 1
        if len(arguments) != wanted:
            takes = "two values, with a comma between them" if wanted == 2 else "one value"
            raise Unreadable(f"`{name}` takes {takes}.", getattr(spelling, "start_pos", None))
        if name == "sqrt":
            return self.power(arguments[0], self.sympy.S.Half)
        known = {"abs": self.sympy.Abs, "ln": self.sympy.log}.get(name)
        return known(*arguments, evaluate=False) if known else self.sympy.Function(name)(*arguments)

    def raised_call(self, spelling: str, exponent: Any, argument: Any) -> Any:
        return self.power(self.call(spelling, argument), exponent)
