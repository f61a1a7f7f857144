"""Read the text of a formula into a tree, or refuse it with a message that points at the mistake.

    formula   = { name "=" value ";" } value
    value     = sum [ "if" condition "else" value ]
    condition = comparisons, joined by "and" and "or"

The text may come from a stranger. It is never given to Python, and its size is bounded.
"""

import difflib
import math
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from qcore._util.text import listed
from qcore.approx.formulas.vocabulary import FUNCTIONS, VARIABLES
from qcore.errors import InvalidInputError, arg

LONGEST, MOST_TOKENS, DEEPEST = 1000, 300, 30
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_TRUTHS = (*COMPARISONS, "and", "or", "not")
_RESULT = ("W", "Wq", "W_q")  # a formula may start as on paper, with "Wq ="
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>c[ₐₛ]²|[ρπ]|[A-Za-z_][A-Za-z0-9_]*)|\*\*|[<>=!]=|\S"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">="}
_SPELLINGS |= {"≠": "!=", "≈": "=", "ρ": "rho", "π": "pi", "cₐ²": "ca2", "cₛ²": "cs2", "√": "sqrt"}
_KEYWORDS = ("if", "else", "and", "or", "not")
_MEANT = {
    "c": "Write s for the servers, or C for Erlang’s C formula",
    "n": "Write s for the servers",
    "m": "Write s for the servers",
    "p": "Write rho for the utilisation",
    "u": "Write rho for the utilisation",
    "mu": "Leave it out: the formula gives the wait in mean service times, so μ is 1",
    "lambda": "Write a: with time in mean service times, the arrival rate is the offered load",
    "ca": "Write ca2 for its square",
    "cs": "Write cs2 for its square",
}


class Node(NamedTuple):
    """An operator or function with its ``parts``, or else a "number" or "name" with its ``text``.

    "if" has the parts condition, value and other value. "-" with one part negates it.
    """

    kind: str
    parts: tuple["Node", ...] = ()
    text: str = ""


class Parsed(NamedTuple):
    """The names that the formula defines, its value, and the variables that it uses."""

    definitions: dict[str, Node]
    value: Node
    variables: frozenset[str]


class _Token(NamedTuple):
    kind: str  # "number", "name", "end", or else the symbol or keyword itself
    text: str
    start: int
    end: int


def parse(text: str) -> Parsed:
    if len(text) > LONGEST:
        raise InvalidInputError(
            f"{arg('formula')} has {len(text):,} characters, and the limit is {LONGEST:,}.",
            "Shorten it",
        )
    if not text.strip():
        raise InvalidInputError(f"{arg('formula')} is empty.", "Give one such as 'mms / 2'")
    return _Parser(text).formula()


def _token(found: re.Match[str]) -> _Token:
    text = _SPELLINGS.get(found[0], found[0])
    kind = text if text in _KEYWORDS else "name" if text == "sqrt" else found.lastgroup or text
    return _Token(kind, text, *found.span())


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.text, self.at, self.depth = text, 0, 0
        self.tokens = [*map(_token, _TOKEN.finditer(text)), _Token("end", "", len(text), len(text))]
        self.definitions: dict[str, Node] = {}
        self.variables: set[str] = set()

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def take(self, *kinds: str) -> _Token | None:
        if (token := self.next).kind not in kinds:
            return None
        self.at += 1
        return token

    def formula(self) -> Parsed:
        if len(self.tokens) > MOST_TOKENS + 1:
            cause = f"it is longer than {MOST_TOKENS} numbers, names and signs"
            raise self.mistake(self.tokens[MOST_TOKENS], cause, "Shorten it")
        while self.next.kind == "name" and self.tokens[self.at + 1].kind == "=":
            name = self.next
            self.at += 2
            if name.text in _RESULT:
                break
            if name.text in (*VARIABLES, *FUNCTIONS, *self.definitions):
                raise self.mistake(name, f"{name.text!r} has a meaning already", "Use another name")
            self.definitions[name.text] = self.number(self.value)
            if not self.take(";") and self.next.kind != "end":
                raise self.unexpected()
            if self.next.kind == "end":
                remedy = f"Add a semicolon and the wait, or leave out {name.text + ' ='!r}"
                raise self.mistake(self.next, "it defines a name but gives no wait", remedy)
        value = self.number(self.value)
        if self.next.kind != "end":
            raise self.unexpected()
        return Parsed(self.definitions, value, frozenset(self.variables))

    def number(self, read: Callable[[], Node]) -> Node:
        start = self.next
        return self.require(read(), start, truth=False)

    def require(self, node: Node, start: _Token, truth: bool) -> Node:
        """Refuse a comparison where a number is due, and the reverse."""
        if (node.kind in _TRUTHS) != truth:
            due = "a comparison" if truth else "a number, not a comparison,"
            remedy = "Write a condition as in 'mms if rho > 0.5 else mds'"
            raise self.mistake(start, f"{due} is needed here", remedy)
        return node

    def nested(self, read: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.mistake(self.next, f"it is nested over {DEEPEST} deep", "Simplify it")
        node = read()
        self.depth -= 1
        return node

    def value(self) -> Node:
        start, node = self.next, self.either()
        if not (word := self.take("if")):
            return node
        first, condition = self.next, self.either()
        self.require(node, start, truth=False)
        if self.next.kind == "end":
            raise self.mistake(word, "this 'if' has no 'else'", "Add 'else' and the other value")
        if not self.take("else"):
            raise self.unexpected()
        self.require(condition, first, truth=True)
        return Node("if", (condition, node, self.number(lambda: self.nested(self.value))))

    def joined(self, kinds: Collection[str], read: Callable[[], Node], truth: bool = False) -> Node:
        start, node = self.next, read()
        while sign := self.take(*kinds):
            left, start = self.require(node, start, truth), self.next
            node = Node(sign.kind, (left, self.require(read(), start, truth)))
        return node

    def either(self) -> Node:
        return self.joined(("or",), lambda: self.joined(("and",), self.comparison, True), True)

    def comparison(self) -> Node:
        start = self.next
        if self.take("not"):
            return Node("not", (self.require(self.nested(self.comparison), start, truth=True),))
        left, node = self.sum(), None
        while sign := self.take(*COMPARISONS):
            right = self.number(self.sum)
            step = Node(sign.kind, (self.require(left, start, truth=False), right))
            left, node = right, Node("and", (node, step)) if node else step
        return node or left

    def sum(self) -> Node:
        return self.joined(("+", "-"), lambda: self.joined(("*", "/"), self.signed))

    def signed(self) -> Node:
        if sign := self.take("+", "-"):
            node = self.number(lambda: self.nested(self.signed))
            return Node("-", (node,)) if sign.kind == "-" else node
        start, node = self.next, self.atom()
        if self.take("²"):
            node = Node("^", (self.require(node, start, truth=False), Node("number", text="2")))
        if self.take("^"):
            exponent = self.number(lambda: self.nested(self.signed))
            return Node("^", (self.require(node, start, truth=False), exponent))
        return node

    def atom(self) -> Node:
        if token := self.take("number"):
            if math.isinf(float(token.text)):
                raise self.mistake(token, "this number is too large", "Keep it below 1e308")
            return Node("number", text=token.text)
        if bracket := self.take("("):
            node = self.nested(self.value)
            self.close(bracket)
            return node
        if not (token := self.take("name")):
            raise self.unexpected(after_value=False)
        if token.text in FUNCTIONS:
            return self.call(token)
        if token.text in VARIABLES:
            self.variables.add(token.text)
        elif token.text not in self.definitions:
            raise self.unknown(token)
        return Node("name", text=token.text)

    def call(self, name: _Token) -> Node:
        wanted, parts = FUNCTIONS[name.text].arguments, list[Node]()
        remedy = f"Write it as in '{name.text}({'s' if wanted == 1 else 's, 2'})'"
        if not (bracket := self.take("(")):
            raise self.mistake(name, f"{name.text} is a function, and needs brackets", remedy)
        while not parts or self.take(","):
            parts.append(self.number(lambda: self.nested(self.value)))
        self.close(bracket)
        if len(parts) != wanted if wanted else len(parts) < 2:
            takes = ("two or more values", "one value", "two values")[wanted]
            raise self.mistake(name, f"{name.text} takes {takes}, and has {len(parts)}", remedy)
        return Node("^" if name.text == "pow" else name.text, tuple(parts))

    def close(self, bracket: _Token) -> None:
        if self.next.kind in ("end", ";"):
            raise self.mistake(bracket, "this bracket is never closed", "Add a ')'")
        if not self.take(")"):
            raise self.unexpected()

    def unknown(self, token: _Token) -> InvalidInputError:
        called = self.next.kind == "("
        known = [*FUNCTIONS] if called else [*VARIABLES, *self.definitions]
        lower = {name.lower(): name for name in known}
        near = difflib.get_close_matches(token.text.lower(), lower, 1)
        remedy = f"Write {lower[near[0]]}, if you meant that" if near else ""
        return self.mistake(
            token,
            f"{token.text[:30]!r} is not a known {'function' if called else 'name'}",
            _MEANT.get(token.text.lower(), remedy),
            f"You can use {listed(list(FUNCTIONS if called else VARIABLES))}",
        )

    def unexpected(self, after_value: bool = True) -> InvalidInputError:
        """Explain the next token, which follows a whole value or else stands where one is due."""
        token = self.next
        if token.kind in "[]{}":
            return self.mistake(token, f"{token.text!r} cannot be used", "Use round brackets")
        if not after_value and token.kind in (*"*/^),;=", "end", *_KEYWORDS, *COMPARISONS):
            return self.mistake(token, "a value is missing", "Add a number or a name")
        cause, remedy = {
            **dict.fromkeys(("number", "name", "("), ("a sign is missing", "To multiply, write *")),
            ")": ("this bracket was never opened", "Remove it, or add a '('"),
            ",": ("a comma only separates a function’s values", "Write decimals as in 2.5"),
            "=": ("'=' cannot stand here", "To compare, write =="),
            ";": ("a semicolon can only end a definition", "Write one as in 'k = 2; mms / k'"),
        }.get(token.kind, (f"{token.text!r} cannot be used here", "Use + - * / ^ and brackets"))
        return self.mistake(token, cause, remedy)

    def mistake(self, token: _Token, cause: str, *remedies: str) -> InvalidInputError:
        """Quote the text around ``token``, with marks on both sides of it."""
        before, after = self.text[: token.start], self.text[token.end :]
        before = "…" + before[-30:] if before[:-30] else before
        after = after[:20] + "…" if after[20:] else after
        quote = f"{before}⟦{self.text[token.start : token.end][:30] or ' '}⟧{after}"
        place = "its end" if token.kind == "end" else f"character {token.start + 1}"
        return InvalidInputError(
            f"{arg('formula')} has a mistake at {place}, in {quote!r}: {cause}.", *remedies
        )
