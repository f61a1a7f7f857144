"""The tables that describe a chain, and the ``MarkovChain`` that they make."""

from dataclasses import dataclass

from qcore._util.text import listed
from qcore.charts.formatting import num
from qcore.errors import InvalidInputError, QueueError, TooLargeError
from qcore.exact.chains.chain import MarkovChain
from qcore.lessons.controls import Steps, Values
from qcore.lessons.grids import Column, TableInput
from qcore.lessons.uploads import Pick
from qcore.model.network import quoted

MOST_STATES, LONGEST_NAME = 100, 30

MOVES = TableInput(
    "moves",
    "Moves",
    "empty,fast,4;fast,empty,3;fast,both,4;slow,empty,2;slow,both,4;both,slow,3;both,fast,2;"
    "both,full,4;full,both,5",
    (Column("from", "From"), Column("to", "To"), Column("rate", "Rate", "number", high=1e9)),
    most=300,
    help="One row for each way from a state to another. Name the states as you like, and give "
    "every rate in the same unit of time.",
)
STATES = TableInput(
    "states",
    "States",
    "empty,0,0;fast,1,1;slow,1,1;both,2,2;full,3,2",
    (
        Column("name", "State"),
        Column("customers", "Customers", "number", high=1e9, blank=None),
        Column(
            "busy", "In service", "number", high=1e9, blank=None, help="Often the busy servers."
        ),
    ),
    most=MOST_STATES,
    help="Optional. The customers in each state give L, the throughput and W. The number of them "
    "in service, one for each busy server, gives the line and the wait too.",
)


def _names(values: Values) -> list[str]:
    cells = (name for row in MOVES.cells(values["moves"]) for name in row[:2])
    return list(dict.fromkeys(filter(None, cells)))


def _rates(values: Values) -> dict[str, str]:
    try:
        rates = [row["rate"] for row in MOVES.rows(values["moves"]) if row["rate"]]
    except QueueError:
        rates = []
    labels = {f"{rate:.15g}": f"Every rate of {num(rate, 6)}" for rate in rates}
    return {"": next(iter(labels.values()), "The first")} | dict(list(labels.items())[1:])


CHANGED = Pick("changed", "Rates to change", "", _rates)
FACTOR = Steps.over(
    "factor",
    "Multiply them by",
    1.0,
    [*(n / 20 for n in range(1, 40)), *(n / 10 for n in range(20, 41))],
)
START = Pick(
    "start", "Start in", "", lambda values: {"": "The first state"} | {n: n for n in _names(values)}
)
TARGET = Pick(
    "target", "Reach", "", lambda values: {"": "The last state"} | {n: n for n in _names(values)}
)


@dataclass(frozen=True)
class Stated:
    """The chain on the page. ``busy`` is the number in service in each state, if that is given.

    ``change`` says what the slider has done, and ``note`` why a table is not used.
    """

    rates: dict[str, dict[str, float]]
    customers: dict[str, float] | None
    busy: dict[str, float] | None
    change: str
    note: str

    @property
    def chain(self) -> MarkovChain:
        return MarkovChain(self.rates, self.customers)

    def state(self, control: Pick, name: str, default: int) -> str:
        """Return the state that a menu names, or else the one at the place ``default``."""
        if name and name not in self.rates:
            raise InvalidInputError(
                f"“{control.label}” is {quoted(name)}, which is not in “Moves”.", "Pick another"
            )
        return name or list(self.rates)[default]


def stated(values: Values) -> Stated:
    """Check the tables against each other, and apply the slider."""
    moves, rows = MOVES.rows(values["moves"]), STATES.rows(values["states"])
    if not moves:
        raise InvalidInputError("“Moves” is empty.", "Add a row", "choose one of the presets")
    names, note = _names(values), ""
    if len(names) > MOST_STATES:
        raise TooLargeError(
            f"“Moves” has {len(names):,} states, and this page takes {MOST_STATES}.",
            "Merge some",
            "solve it in Python, which Share starts for you",
        )
    if len(longest := max(names, key=len)) > LONGEST_NAME:
        raise InvalidInputError(
            f"The name {quoted(longest)} is too long.", f"Use up to {LONGEST_NAME} letters"
        )
    declared = [row["name"] for row in rows]
    if rows and set(names).isdisjoint(declared):
        rows, declared, note = [], [], "“States” is not used: it names no state of “Moves”."
    _require_known(names, {move["from"] for move in moves}, declared)
    rates: dict[str, dict[str, float]] = {name: {} for name in (*declared, *names)}
    chosen = values["changed"] if values["changed"] in _rates(values) else ""
    base = float(chosen or next((move["rate"] for move in moves if move["rate"]), 0))
    for move in (move for move in moves if move["rate"] and move["from"] != move["to"]):
        rate = move["rate"] * (values["factor"] if f"{move['rate']:.15g}" == f"{base:.15g}" else 1)
        row = rates[move["from"]]
        row[move["to"]] = row.get(move["to"], 0) + rate
    customers, busy = (_column(rows, column, names) for column in STATES.columns[1:])
    for name in names if busy else ():
        if customers is None or (busy and busy[name] > customers[name]):
            raise InvalidInputError(
                f"In “States”, {quoted(name)} has more in service than it has customers.",
                "Count those in service among the customers",
            )
    change = f"every rate of {num(base, 6)} made {num(base * values['factor'], 6)}"
    return Stated(rates, customers, busy, change * (values["factor"] != 1), note)


def _require_known(names: list[str], origins: set[str], declared: list[str]) -> None:
    for name in declared:
        if name not in names:
            raise InvalidInputError(
                f"“States” names {quoted(name)}, which is not in “Moves”.",
                "Spell it as it is there",
                "delete the row",
            )
        if declared.count(name) > 1:
            raise InvalidInputError(f"“States” has two rows for {quoted(name)}.", "Keep one")
    for name in names:
        if name not in origins and name not in declared:
            raise InvalidInputError(
                f"“Moves” leads to {quoted(name)}, an unknown state that no move leaves.",
                "Check the spelling",
                "list it in “States” if the chain is to end there",
            )


def _column(
    rows: list[dict[str, object]], column: Column, names: list[str]
) -> dict[str, float] | None:
    """Return a column of “States”, which must be empty or have a number for every state."""
    given = {str(row["name"]): x for row in rows if isinstance(x := row[column.key], float)}
    if given and (missing := [quoted(name) for name in names if name not in given]):
        raise InvalidInputError(
            f"“States” has no “{column.title}” for {listed(missing[:4])}.",
            "Give a number for every state",
            "leave the column empty",
        )
    return given or None


def program(values: Values) -> str:
    """Write the table's chain as a program."""
    found = stated(values)
    lines = ["import qcore", "", "chain = qcore.MarkovChain(", "    rates={"]
    lines += [f"        {name!r}: {row!r}," for name, row in found.rates.items()]
    lines += ["    },", *([f"    customers={found.customers!r},"] if found.customers else []), ")"]
    if values["view"] == "reach":
        target = found.state(TARGET, values["target"], -1)
        lines += [
            "for start in chain.rates:",
            f"    print(start, chain.mean_time_to({target!r}, start))",
        ]
    else:
        lines += ["result = qcore.solve(chain)", "print(result.to_frame())"]
    return "\n".join(lines) + "\n"
