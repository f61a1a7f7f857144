"""Sentences at settings where a careless one would be untrue or absurd."""

from urllib.parse import parse_qsl

import pytest

from qcore import QueueError
from qcore.pages.catalogue import lesson_at

# An address, words that it must show, and words that it must not.
CASES = [
    ("calculator?view=wait&servers=6", "1 in 100 waits over 4.38 min", "1 in 10 waits"),
    ("calculator?servers=100", "Practically nobody waits", "10⁻"),
    ("calculator?model=M/M/c/c", "Nobody waits", "must wait"),
    ("calculator?view=wait&model=M/G/1&arrival=5", "G is modelled as in M/H2/1", "Pollaczek"),
    ("calculator?view=wait&model=LN/LN/c&servers=100", "Practically nobody waits", "Turn on"),
    ("calculator?view=compare&b_model=M/M/c&b_service=8.0001", "of about 2.27 min", "shorter"),
    ("calculator?view=sweep&measure=blocking_probability", "stays at 0%", "from 0%"),
    ("calculator?servers=2&simulate=1", "“Servers s” is 2", "horizon"),
    ("calculator?servers=12&simulate=1", "Too few customers waited", "Simulate more"),
    ("calculator?view=compare&b_service=4", "the number of servers is 1", "“Servers s”"),
    ("calculator?view=steps&model=M/D/c/K", "must be exponential", "simulate"),
    ("calculator?view=chain&births=1,2", "“Birth rates λ₀, λ₁, …” has 2", "birth_rates"),
    ("simulation?view=rush&peak=10", "dip to their lowest 3.5 hours after", "Arrivals peak"),
    ("simulation?view=rush&peak=30", "Arrivals are steady", "Arrivals peak"),
    ("simulation?view=convergence&servers=12", "the run gives no interval", "lies"),
    ("simulation?view=convergence&places=1000", "Halving the band", "too short"),
    ("simulation?view=exact&servers=1", "“Servers s” is 1", "horizon"),
    ("simulation?view=gantt&services=120", "none of the 30 customers waits", "longest wait"),
    ("heavy_traffic?k=0.1&n=40000", "the utilisation is 99.95%", "100%"),
    ("heavy_traffic?view=regimes&start=1", "s = 1", "1 servers"),
    ("economies_of_scale?n=100000", "practically nobody waits", "10⁻"),
    ("economies_of_scale?view=law", "All 50 servers are busy 36.4% of the time", "share of"),
    ("transient?view=poisson&rate=0.2", "for n = 1 that is after 5 minutes", "25 minutes"),
    ("transient?view=mean&line=impatient", "the same from an empty start", "(1.37"),
    ("mds_approximations?s=5000&measure=wait", "wait is practically zero", "×10⁻"),
    ("gigs_interpolation?view=ranking&s=100&rho=0.3&ca2=0.1&cs2=4", "this rare", "Turn on"),
]


def shown_at(address):
    page, _, query = address.partition("?")
    lesson = lesson_at(page)
    values, notices = lesson.read(dict(parse_qsl(query)))
    assert not notices
    try:
        blocks = lesson.blocks(values)
    except QueueError as refusal:
        return str(refusal)
    texts = []
    for block in blocks:
        texts += [getattr(block, "point", ""), getattr(block, "text", "")]
        texts += [*getattr(block, "notes", ()), *getattr(block, "figures", {}).values()]
    return " ".join(texts)


@pytest.mark.parametrize(("address", "true", "untrue"), CASES, ids=[case[0] for case in CASES])
def test_the_page_says_what_is_so(address, true, untrue):
    text = shown_at(address)
    assert true in text
    assert untrue not in text
