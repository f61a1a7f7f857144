"""A parsed formula as LaTeX. Only names and numbers that the parser has accepted get into it."""

import re

from qcore.approx.formulas.parser import COMPARISONS, Node
from qcore.approx.formulas.vocabulary import FUNCTIONS, VARIABLES

_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_SIGNS |= {"and": r"\text{ and }", "or": r"\text{ or }"}
_GREEK = ("alpha", "beta", "delta", "eta", "theta", "kappa", "nu", "xi", "sigma", "tau", "omega")
# How tightly each kind binds. Anything else, a fraction too, needs no brackets.
_BINDING = {"if": 0, "or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4)}
_BINDING |= {"+": 5, "-": 5, "*": 6}


def latex(node: Node) -> str:
    kind, parts = node.kind, node.parts
    match kind:
        case "number":
            digits, _, power = node.text.lower().partition("e")
            return rf"{digits}\times 10^{{{int(power)}}}" if power else digits
        case "name":
            return symbol(node.text)
        case "/":
            return rf"\frac{{{latex(parts[0])}}}{{{latex(parts[1])}}}"
        case "^":
            base = latex(parts[0])
            bare = not parts[0].parts and "^" not in base
            return f"{base if bare else _bracketed(base)}^{{{latex(parts[1])}}}"
        case "*":
            left, right = _part(parts[0], 6 if parts[0].parts[1:] else 5), _part(parts[1], 6)
            spaced = re.match(r"[\d.]|\\frac|\\mathit", right)  # side by side would misread
            return left + (r" \cdot " if spaced else r"\,") + right
        case "-":
            return (f"{_part(parts[0], 5)} - " if parts[1:] else "-") + _part(parts[-1], 6)
        case "not":
            return rf"\text{{not }}{_bracketed(latex(parts[0]))}"
        case "if":
            rows = []
            while node.kind == "if":
                condition, then, node = node.parts
                rows.append(rf"{latex(then)} & \text{{if }} {latex(condition)}")
            rows.append(rf"{latex(node)} & \text{{otherwise}}")
            return r"\begin{dcases} " + r" \\ ".join(rows) + r" \end{dcases}"
        case "and" if (chain := _chain(node)) is not None:
            return chain
    if kind in FUNCTIONS:
        return FUNCTIONS[kind].latex.replace("@", r",\ ".join(map(latex, parts)))
    left, right = (_part(part, _BINDING[kind]) for part in parts)
    return f"{left} {_SIGNS.get(kind, kind)} {right}"


def symbol(name: str) -> str:
    if name in VARIABLES:
        return VARIABLES[name].latex
    if name in _GREEK:
        return f"\\{name}"
    if short := re.fullmatch(r"([A-Za-z])_?(\d*)", name):
        return f"{short[1]}_{{{short[2]}}}" if short[2] else short[1]
    return r"\mathit{" + name.replace("_", r"\_") + "}"


def _chain(node: Node) -> str | None:
    """Write "a < b < c" as it was typed. The parser makes it two comparisons that share b."""
    left, right = node.parts
    last = left.parts[-1] if left.kind == "and" else left
    if right.kind not in COMPARISONS or last.parts[-1] is not right.parts[0]:
        return None
    return f"{latex(left)} {_SIGNS.get(right.kind, right.kind)} {_part(right.parts[1], 5)}"


def _part(node: Node, binding: int) -> str:
    return _bracketed(latex(node)) if _BINDING.get(node.kind, 9) < binding else latex(node)


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"
