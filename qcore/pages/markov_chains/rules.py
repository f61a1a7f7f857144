"""Queues as rules of a few lines. Share gives each function's own text, so each stands alone.

Every server works at the rate 1 on average, and ``load`` is the utilisation of the plain M/M/s.
"""

from qcore.exact.chains.chain import MarkovChain


def unequal(load: float, ratio: float, threshold: int) -> MarkovChain:
    """Two servers, one ``ratio`` times as fast. The slow one starts once ``threshold`` wait."""
    fast, slow = 2 * ratio / (ratio + 1), 2 / (ratio + 1)

    def state(n: int, at_slow: int) -> tuple[int, int]:
        """n wait for the fast server or are with it. An idle slow one may take the next."""
        return (n - 1, 1) if not at_slow and n > threshold else (n, at_slow)

    def moves(now: tuple[int, int]) -> dict[tuple[int, int], float]:
        n, at_slow = now
        rates = {state(n + 1, at_slow): 2 * load}
        for after, rate in (state(n - 1, at_slow), fast * (n > 0)), (state(n, 0), slow * at_slow):
            rates[after] = rates.get(after, 0) + rate
        return rates

    return MarkovChain.from_rule((0, 0), moves, customers=sum)


def batches(load: float, size: int) -> MarkovChain:
    """Each service ends for up to ``size`` customers at once, as when a shuttle leaves."""

    def moves(n: int) -> dict[int, float]:
        return {n + 1: size * load, max(n - size, 0): 1}

    return MarkovChain.from_rule(0, moves, customers=lambda n: n)


def setup(load: float, setup_time: float) -> MarkovChain:
    """An idle server switches off, and the next arrival starts a set-up."""

    def moves(now: tuple[int, str]) -> dict[tuple[int, str], float]:
        n, server = now
        if server == "off":
            return {(n + 1, "off"): load, (n, "on"): (n > 0) / setup_time}
        return {(n + 1, "on"): load, (n - 1, "on" if n > 1 else "off"): 1}

    return MarkovChain.from_rule((0, "off"), moves, customers=lambda now: now[0])


def breakdowns(load: float, down: float, repair: float) -> MarkovChain:
    """The server is ``down`` for that share of the time, and makes up for it by working faster."""

    def moves(now: tuple[int, str]) -> dict[tuple[int, str], float]:
        n, server = now
        if server == "down":
            return {(n + 1, "down"): load, (n, "up"): 1 / repair}
        fails, serves = down / (1 - down) / repair, (n > 0) / (1 - down)
        return {(n + 1, "up"): load, (n, "down"): fails, (n - 1, "up"): serves}

    return MarkovChain.from_rule((0, "up"), moves, customers=lambda now: now[0])


def balking(load: float, servers: int, reluctance: float) -> MarkovChain:
    """Whoever would be k-th in line joins with the chance 1 / (1 + reluctance × k)."""

    def moves(n: int) -> dict[int, float]:
        place = max(n + 1 - servers, 0)
        return {n + 1: servers * load / (1 + reluctance * place), n - 1: min(n, servers)}

    return MarkovChain.from_rule(0, moves, customers=lambda n: n)


def retrials(load: float, pause: float) -> MarkovChain:
    """There is no line. Whoever finds the server busy tries again after a ``pause``."""

    def moves(now: tuple[int, str]) -> dict[tuple[int, str], float]:
        n, server = now
        if server == "busy":
            return {(n + 1, "busy"): load, (n - 1, "idle"): 1}
        return {(n + 1, "busy"): load, (n, "busy"): n / pause}

    return MarkovChain.from_rule((0, "idle"), moves, customers=lambda now: now[0])


def bursts(load: float, servers: int, swing: float, spell: float) -> MarkovChain:
    """Arrivals switch between (1 + swing) and (1 − swing) times their mean rate."""

    def moves(now: tuple[int, str]) -> dict[tuple[int, str], float]:
        n, demand = now
        arrive = servers * load * (1 + swing if demand == "high" else 1 - swing)
        other = "low" if demand == "high" else "high"
        return {(n + 1, demand): arrive, (n - 1, demand): min(n, servers), (n, other): 1 / spell}

    return MarkovChain.from_rule((0, "low"), moves, customers=lambda now: now[0])
