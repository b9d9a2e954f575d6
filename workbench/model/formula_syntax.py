"""Reads a formula into responses and terms. It knows names, operators and a few functions, and never runs code."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from workbench.data.transforms import TRANSFORMS, Transform
from workbench.errors import InputError
from workbench.model.asked_terms import MOST_EFFECTS
from workbench.model.labels import MOST_DEGREE
from workbench.prose import quoted

Term = frozenset[tuple[str, int]]
"""Columns with their powers; the power is 1 unless the formula wrote one."""

_TOKEN = re.compile(
    r"`(?P<quoted>(?:[^`]|``)+)`|Q\(\s*(?P<in_q>\"[^\"]+\"|'[^']+')\s*\)"
    r"|(?P<symbol>\*\*|%in%|[~+\-*/:^(),=|])|(?P<word>[^\s`~+\-*/:^(),=|%]+)|\S"
)
_AS_FACTOR = ("C", "factor", "as.factor", "as_factor")
_FUNCTIONS = {
    f"{prefix}{transform.function}": transform for transform in TRANSFORMS.values() for prefix in ("", "np.")
} | {"ln": TRANSFORMS["log"]}
_CODINGS = ("Sum", "Treatment", "Helmert", "Diff", "contr.sum", "contr.treatment", "contr.helmert", "sum")
_POLYNOMIAL = ("Poly", "contr.poly", "poly")
_MOST_DEPTH = 50
_INTERCEPT: Term = frozenset()


@dataclass
class Parsed:
    responses: list[str] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    """In order of first appearance."""
    as_factor: set[str] = field(default_factory=set)
    as_quantitative: set[str] = field(default_factory=set)
    units: list[tuple[str, ...]] = field(default_factory=list)
    with_coding: list[str] = field(default_factory=list)
    drops_intercept: bool = False


def parse(formula: str, columns: Sequence[str], find: Callable[[str], str]) -> Parsed:
    """`find` gives the column that a name means, or raises."""
    if not isinstance(formula, str):
        raise InputError('A formula must be text, such as "y ~ A * B"; give it first and the data second.')
    return _FormulaParser(formula, columns, find).formula()


def _token(match: re.Match[str]) -> tuple[str | None, str]:
    """Q("a name") is the same as that name in backticks."""
    if match["in_q"]:
        return "quoted", "`" + match["in_q"][1:-1].replace("`", "``") + "`"
    return match.lastgroup, match[0]


class _FormulaParser:
    def __init__(self, formula: str, columns: Sequence[str], find: Callable[[str], str]) -> None:
        self.text, self.columns, self.find = formula, columns, find
        self.tokens = list(map(_token, _TOKEN.finditer(formula)))
        self.at = self.depth = 0
        self.parsed = Parsed()

    def formula(self) -> Parsed:
        if self.tokens.count(("symbol", "~")) != 1:
            raise InputError(f'The formula {quoted(self.text)} needs one ~ after the response, as in "y ~ A * B".')
        if not self.take("~"):
            self.responses()
            self.expect("~")
        self.parsed.terms = [term for term in self.sum() if term]
        if self.at < len(self.tokens):
            self.fail()
        return self.parsed

    def responses(self) -> None:
        bound = self.peek() == "cbind" and self.peek(1) == "("
        if bound:
            self.at += 2
        self.parsed.responses.append(self.name())
        while self.take(",", "+"):
            self.parsed.responses.append(self.name())
        if bound:
            self.expect(")")

    def sum(self) -> list[Term]:
        terms = [] if self.peek() == "-" else self.product()
        while sign := self.take("+", "-"):
            other = self.product()
            if sign == "-" and _INTERCEPT in other:
                self.parsed.drops_intercept = True
            terms = _union(terms, other) if sign == "+" else [term for term in terms if term not in set(other)]
        return terms

    def product(self) -> list[Term]:
        terms = self.interaction()
        while operator := self.take("*", "/", "%in%"):
            other = self.interaction()
            if operator == "*":
                terms = _union(terms, other, _cross(terms, other))
            elif operator == "/":
                terms = _union(terms, _cross([_INTERCEPT.union(*terms)], other))
            else:
                terms = _cross([_INTERCEPT.union(*other)], terms)
        return terms

    def interaction(self) -> list[Term]:
        terms = self.power()
        while self.take(":"):
            terms = _cross(terms, self.power())
        return terms

    def power(self) -> list[Term]:
        grouped = self.peek() in ("(", ".")
        terms = self.atom()
        if not self.take("^", "**"):
            return terms
        exponent = self.whole_number()
        if not grouped:
            return [frozenset((name, power * exponent) for name, power in term) for term in terms]
        crossed = terms
        for _ in range(exponent - 1):
            crossed = _union(crossed, _cross(crossed, terms))
        return crossed

    def atom(self) -> list[Term]:
        if self.opens_a_random_term():
            return self.random_term()
        if self.take("("):
            return self.bracketed()
        word = self.peek()
        if word == "Error" and self.peek(1) == "(":
            self.at += 2
            return self.units(before=self.peek(-3))
        if word in ("0", "1") and word not in self.columns and self.peek(1) != "/":
            self.parsed.drops_intercept |= word == "0"
            self.at += 1
            return [_INTERCEPT]
        if word == ".":
            self.at += 1
            return [self.term(name) for name in self.columns if not self.is_a_response(name)]
        if self.peek(1) == "(" and word in (*_AS_FACTOR, "I", "poly"):
            self.at += 2
            return self.bracketed() if word == "I" else self.call(word)
        return [self.term(self.name())]

    def opens_a_random_term(self) -> bool:
        """Whether this is a bracket with a | directly inside it."""
        depth = 0
        for _, text in self.tokens[self.at :] if self.peek() == "(" else ():
            depth += {"(": 1, ")": -1}.get(text, 0)
            if depth == 0 or (depth == 1 and text == "|"):
                return depth == 1
        return False

    def random_term(self) -> list[Term]:
        before = self.peek(-1)
        start = self.at = self.at + 1
        while not self.take("|"):
            self.at += 1
        varying = [text for _, text in self.tokens[start : self.at - 1]]
        if varying != ["1"]:
            slopes = " ".join(text for text in varying if text not in ("0", "1", "+", "-"))
            raise InputError(
                f"({' '.join(varying)} | {self.peek()}) asks for random slopes of {quoted(slopes)}, which Workbench "
                "does not fit; write (1 | ...) for a unit, or name a `subject` for repeated measures."
            )
        return self.units(before)

    def units(self, before: str) -> list[Term]:
        """Up to the closing bracket. Units are no terms, and leave the order and the kinds of the columns alone."""
        outer, self.parsed = self.parsed, Parsed(self.parsed.responses)
        terms, inner = self.bracketed(), self.parsed
        self.parsed = outer
        if self.depth or before not in ("~", "+") or self.peek() not in ("", "+", "-"):
            raise InputError(
                'Units cannot be crossed with other terms; add them last, as in "y ~ A * B + (1 | block/A)".'
            )
        outer.units += [tuple(name for name in inner.columns if name in dict(term)) for term in terms if term]
        return []

    def bracketed(self) -> list[Term]:
        inside_i = self.at >= 2 and self.peek(-2) == "I"
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            self.fail()
        terms = [self.power_product()] if inside_i else self.sum()
        self.depth -= 1
        self.expect(")")
        return terms

    def power_product(self) -> Term:
        powers: dict[str, int] = {}
        while not powers or self.take("*"):
            ((name, _),) = self.term(self.name())
            powers[name] = powers.get(name, 0) + (self.whole_number() if self.take("^", "**") else 1)
        return frozenset(powers.items())

    def call(self, function: str) -> list[Term]:
        name = self.name()
        terms = [self.term(name)]
        if function == "poly":
            self.expect(",")
            terms = [frozenset({(name, power)}) for power in range(1, self.whole_number() + 1)]
        else:
            self.parsed.as_factor.add(name)
            if self.take(","):
                self.coding(name)
        self.expect(")")
        return terms

    def coding(self, name: str) -> None:
        """Any but the polynomial one changes only the coefficients, so its own arguments are passed over."""
        word = self.take(*_POLYNOMIAL, *_CODINGS)
        if not word:
            raise InputError(f"C({name}, ...) takes Poly, Sum, Treatment or Helmert; give others to `fit(coding=...)`.")
        if word in _POLYNOMIAL:
            self.parsed.as_quantitative.add(name)
        else:
            self.parsed.with_coding.append(name)
        if self.take("("):
            while word not in _POLYNOMIAL and self.peek() not in (")", ""):
                self.at += 1
            self.expect(")")

    def is_a_response(self, column: str) -> bool:
        forms = (column, *(transform.label(column) for transform in TRANSFORMS.values()))
        return any(form in self.parsed.responses for form in forms)

    def term(self, name: str) -> Term:
        if name not in self.parsed.columns:
            self.parsed.columns.append(name)
        return frozenset({(name, 1)})

    def name(self) -> str:
        """A column, or one transformation of it."""
        if self.peek() == "I" and (self.peek(1), self.peek(2), self.peek(3)) == ("(", "1", "/"):
            self.at += 4
            return self.closed(TRANSFORMS["reciprocal"])
        if self.peek() == "1" and self.peek(1) == "/" and "1" not in self.columns:
            self.at += 2
            return TRANSFORMS["reciprocal"].label(self.column())
        if self.peek() in _FUNCTIONS and self.peek(1) == "(":
            self.at += 2
            return self.closed(_FUNCTIONS[self.peek(-2)])
        return self.column()

    def closed(self, transform: Transform) -> str:
        label = transform.label(self.column())
        if not self.take(")"):
            raise InputError(
                f"A formula takes {label} of a plain column only; compute anything else as a column first."
            )
        return label

    def column(self) -> str:
        kind, text = self.tokens[self.at] if self.at < len(self.tokens) else (None, "")
        if kind not in ("quoted", "word"):
            self.fail()
        self.at += 1
        while kind == "word" and self.at < len(self.tokens) and self.tokens[self.at][0] == "word":
            text += " " + self.tokens[self.at][1]  # a name with spaces but no operators needs no backticks
            self.at += 1
        if self.peek() == "(":
            raise InputError(
                f"A formula cannot call {quoted(text)}, only C, Q, I, poly, log, log10, log2, sqrt and Error; "
                "compute the column first, or put its name in backticks."
            )
        return self.find(text[1:-1].replace("``", "`") if kind == "quoted" else text)

    def whole_number(self) -> int:
        word = self.peek()
        if not (word.isascii() and word.isdigit() and len(word) < 4 and 1 <= int(word) <= MOST_DEGREE):
            raise InputError(f"The formula has {quoted(word)} as a power; use a whole number from 1 to {MOST_DEGREE}.")
        self.at += 1
        return int(word)

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][1] if self.at + ahead < len(self.tokens) else ""

    def take(self, *symbols: str) -> str:
        found = self.peek()
        if found not in symbols:
            return ""
        self.at += 1
        return found

    def expect(self, symbol: str) -> None:
        if not self.take(symbol):
            self.fail()

    def fail(self) -> NoReturn:
        if self.peek() == "|":
            raise InputError('A | belongs inside brackets, as in "y ~ A * B + (1 | block/A)"; add them.')
        problem = f"has an unexpected {quoted(self.peek())}" if self.peek() else "ends too early"
        raise InputError(
            f'The formula {quoted(self.text)} {problem}; write it like "y ~ A * B + x", '
            "with backticks around odd names."
        )


def _union(*groups: list[Term]) -> list[Term]:
    terms = list(dict.fromkeys(term for group in groups for term in group))
    if len(terms) > MOST_EFFECTS:
        _refuse_size()
    return terms


def _cross(left: list[Term], right: list[Term]) -> list[Term]:
    if len(left) * len(right) > 20 * MOST_EFFECTS:
        _refuse_size()
    # Sorted, so that a column named twice keeps its higher power.
    return _union([frozenset(dict(sorted(a | b)).items()) for a in left for b in right])


def _refuse_size() -> NoReturn:
    raise InputError(
        f"This formula would need more than {MOST_EFFECTS:,} constants; lower its order, as in '(A + B + C)^2'."
    )
