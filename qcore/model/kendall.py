"""Kendall notation, A/B/s/K/N/D+P, as people type it."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal

from qcore._util import checks
from qcore.errors import InvalidInputError, NotAvailableError, TooLargeError, arg

MAX_SIZE = 10**15
SIZES = ("servers", "capacity", "population")
DISCIPLINES = {
    "FIFO": "first come, first served",
    "LIFO": "last come, first served",
    "SIRO": "in random order",
    "PRI": "by priority",
    "GD": "in any order",
    "PS": "processor sharing",
    "PLCFS": "preemptive last come, first served",
    "SJF": "shortest job first",
    "PSJF": "preemptive shortest job first",
    "SRPT": "shortest remaining time first",
    "LAS": "least attained service first",
    "PR": "by priority, with preemption",
}


def _spellings(*groups: str) -> dict[str, str]:
    """Map each word of a group, in capitals, to the group's first word."""
    return {word.upper(): group.split()[0] for group in groups for word in group.split()}


_DISCIPLINES = _spellings(
    *DISCIPLINES,
    "FIFO FCFS",
    "LIFO LCFS FILO",
    "SIRO RANDOM RAND ROS RSS RS",
    "PRI PRIORITY PRIO PQ NPRP PNPN HOL",
    "PLCFS LCFSPR LIFOPR PLIFO",
    "SJF SPT SJN",
    "SRPT SRTF SRT",
    "LAS FB SET",
    "PR PRP PREEMPTIVE PREEMPTIVERESUME",
)
_ROUND_ROBIN = "RR"
_ORDERS = "Use FIFO, LIFO, SIRO, PRI, PS, PLCFS, SJF, PSJF, SRPT or LAS."
# M^X, M^[X], M[X] or Mˣ; and for batches of one size, M^3 or M[3]. But E[3] is an Erlang law.
_BATCH = re.compile(
    r"(?ix) ^([^/|^]*?) \s* (?: \^ [\[{(]* (X|[0-9]{1,9}) [\]})]* | [\[(] (X) [\])]"
    r"| (?<=[MDGI]) (?: \[ ([0-9]{1,9}) \] | (X) ) ) \s* (?=[/|\\:;⁄∕])"
)
_LAWS = _spellings(
    "M EXP EXPONENTIAL POISSON E1 H1",
    "D DET DETERMINISTIC CONSTANT",
    "G GENERAL",
    "GI",
    "Ek E ERLANG",
    "H2 H HYPEREXPONENTIAL",
    "Gamma Γ",
    "LN LOGN LOGNORMAL",
    "Weibull W WB",
    "U UNIFORM",
    "Ph",
)
_NAMED = {"ERLANGA": "M/M/s+M", "ERLANGB": "M/M/s/s", "ERLANGC": "M/M/s"}
_UNLIMITED = {"∞", "INF", "INFTY", "INFINITY", "INFINITE", "OO", "UNLIMITED"}
# Brackets and LaTeX markup vanish; other separators, and Cyrillic and Greek M, become / and M.
_TYPED = str.maketrans("|\\:;⁄∕МмΜ", "//////MMM", "(){}[]$_")
_FORM = "Write arrivals/service/servers, as in M/M/3, then any of /capacity/population/discipline."


@dataclass(frozen=True)
class Notation:
    """What a notation says. A size is a whole number, ``math.inf``, or a letter to be filled in.

    ``written`` names those of capacity, population and discipline that were not left out.
    ``batch`` is the size of every batch, or "X" if the sizes are left open.
    """

    arrival: str
    service: str
    servers: float | str
    capacity: float | str = math.inf
    population: float | str = math.inf
    discipline: str = "FIFO"
    patience: str | None = None
    written: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    batch: int | str | None = None

    @property
    def letters(self) -> tuple[str, ...]:
        """The letters that stand for numbers, such as k, c and K in M/Ek/c/K, once each."""
        found = [phase_letter(law or "") for law in (self.arrival, self.service, self.patience)]
        found += [getattr(self, name) for name in SIZES]
        return tuple(dict.fromkeys(letter for letter in found if isinstance(letter, str)))

    def __str__(self) -> str:
        sizes = [getattr(self, name) for name in SIZES]
        arrival = self.arrival if self.batch is None else f"{self.arrival}^{self.batch}"
        parts = [arrival, self.service, *("∞" if n == math.inf else str(n) for n in sizes)]
        if self.discipline != "FIFO":
            parts.append(self.discipline)
        while len(parts) > 3 and parts[-1] == "∞":
            parts.pop()
        return "/".join(parts) + (f"+{self.patience}" if self.patience else "")


def needs_scv(symbol: str) -> bool:
    """Whether a law's symbol leaves its squared coefficient of variation open."""
    return not re.fullmatch(r"M|D|E\d+|E[a-z]", symbol)


def phase_letter(symbol: str) -> str | None:
    """The k of Ek or Hk."""
    return symbol[1] if re.fullmatch("[EH][a-z]", symbol) else None


def discipline(name: object) -> str:
    """The usual name of an order of service: FCFS is FIFO."""
    key = re.sub(r"[\s_-]", "", name).upper() if isinstance(name, str) else ""
    if key in _DISCIPLINES:
        return _DISCIPLINES[key]
    if key == _ROUND_ROBIN:
        raise NotAvailableError(
            f"{arg('discipline')} is {checks.shown(name)}, round robin, which no method here "
            "covers. Use PS, which is round robin with very short turns."
        )
    raise InvalidInputError(
        f"{arg('discipline')} is {checks.shown(name)}, which is unknown. {_ORDERS}"
    )


def parse(text: str) -> Notation:
    """Read a notation such as ``m/m/3``, ``M/E_3/c/K``, ``M/M/5+M`` or ``M/M/1/∞/∞/FCFS``."""
    if not isinstance(text, str) or len(text) > 200:
        raise InvalidInputError(
            f"{arg('notation')} is {checks.shown(text)}, not a short text. {_FORM}"
        )
    plain = unicodedata.normalize("NFKC", text)
    batch = next(filter(None, found.groups()[1:])) if (found := _BATCH.match(plain)) else None
    body, plus, after = _tidy(_BATCH.sub(r"\1", plain)).partition("+")
    patience, *rest = after.split("/")
    parts = [*body.split("/"), *rest]
    if len(parts) < 3 or not all(parts[:3]):
        raise InvalidInputError(
            f"{arg('notation')} is {checks.shown(text)}, which lacks a part. {_FORM}"
        )
    arrival, service = _law("arrival", parts[0]), _law("service", parts[1])
    patient = _law("patience", patience) if plus else None
    sizes, order = _sizes_and_order(text, parts[2:])
    taken = {phase_letter(law or "") for law in (arrival, service, patient)}
    read = {
        name: _size(name, part.upper() if part in taken else part)
        for name, part in zip(SIZES, sizes, strict=False)
        if part
    }
    return Notation(
        arrival,
        service,
        read["servers"],
        read.get("capacity", math.inf),
        read.get("population", math.inf),
        discipline(order or "FIFO"),
        patient,
        frozenset([*read, *(["discipline"] if order else [])]),
        batch and (int(batch) if batch.isdigit() else "X"),
    )


def _sizes_and_order(text: str, sizes: list[str]) -> tuple[list[str], str | None]:
    """Take the discipline, if there is one, out of the parts that follow the service time."""
    while not sizes[-1]:
        sizes.pop()
    named = [i for i, part in enumerate(sizes) if i and _is_discipline(part)]
    order = sizes.pop(named[0]) if named else sizes.pop() if len(sizes) == 4 else None
    if len(sizes) > 3 or len(named) > 1:
        raise InvalidInputError(
            f"{arg('notation')} is {checks.shown(text)}, with too many parts. {_FORM}"
        )
    return sizes, order


def _tidy(text: str) -> str:
    """Normalise the spelling of a notation: its separators, spaces, markup and named models."""
    text = unicodedata.normalize("NFKC", text).replace("\\infty", "∞").translate(_TYPED)
    text = re.sub(r"(?i)\b(LCFS|LIFO)[\s-]+PR\b", "PLCFS", text)
    orders = "|".join([*_DISCIPLINES, _ROUND_ROBIN])
    text = re.sub(rf"(?i)(?<=[^/\s,–-])[\s,–-]+(?=(?:{orders})\b)", "/", text)
    text = re.sub(r"(?<=\d)\s+(?=\d)", ",", text)  # 100 000 is a number, but 1 0 is not
    text = "".join(c for c in text if not c.isspace() and unicodedata.category(c) != "Cf")
    return _NAMED.get(text.upper().replace("-", ""), text)


def _is_discipline(part: str) -> bool:
    key = part.upper().replace("-", "")
    return key in _DISCIPLINES or key == _ROUND_ROBIN


def _law(role: str, part: str) -> str:
    """Return the usual symbol for the distribution written as ``part``."""
    key = part.upper()
    if key in _LAWS:
        return _LAWS[key]
    if re.fullmatch("[EH][A-Z]", key):
        return key.capitalize()
    if match := re.fullmatch("(E|ERLANG|H)-?0*([1-9][0-9]*)", key):
        symbol, phases = match[1][0], int(match[2])
        if phases > (most := 10**9 if symbol == "E" else 100):
            raise TooLargeError(
                f"The {role} law {checks.shown(part)} has more than {most:,} phases. Give fewer."
            )
        return f"{symbol}{phases}" if phases > 1 else "M"
    mixed = re.fullmatch("E([1-9][0-9]{0,8}),([1-9][0-9]{0,9})", key)
    if mixed and int(mixed[1]) + 1 == int(mixed[2]):
        return key
    raise InvalidInputError(
        f"The {role} law in the notation is {checks.shown(part)}, which is unknown. Use M, D, "
        "Ek (such as E2), H2, G, GI, Gamma, LN, Weibull, U or Ph."
    )


def _size(name: str, part: str) -> float | str:
    """Read a number of servers, places or members: a whole number, infinity or a letter."""
    if part.upper() in _UNLIMITED:
        return math.inf
    if re.fullmatch("[A-Za-z]", part):
        return part
    grouped = re.fullmatch("[1-9][0-9]{0,2}(,[0-9]{3})+", part)
    if not grouped and not re.fullmatch(r"-?[0-9]+(\.[0-9]{1,2})?([eE][0-9]{1,4})?", part):
        raise InvalidInputError(
            f"{arg(name)} in the notation is {checks.shown(part)}. Give a whole number, one "
            "letter, or inf for no limit."
        )
    size = Decimal(part.replace(",", ""))
    if size > MAX_SIZE:
        raise TooLargeError(
            f"{arg(name)} in the notation is {checks.shown(part)}, and the limit is "
            f"{MAX_SIZE:.0e}. Give a smaller number, or inf for no limit."
        )
    return checks.whole(name, size)
