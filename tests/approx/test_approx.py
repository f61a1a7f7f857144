"""The published approximations: the paper's tables, limits, flags and refusals."""

import csv
import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate

import qcore
from qcore.analysis.solve import solve
from qcore.approx import approximate
from qcore.approx.base_queues import Blocks
from qcore.approx.light_traffic import first_departure
from qcore.approx.mds import cosmetatos_ratio, kimura_ratio
from qcore.approx.registry import METHODS, applicable
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError, TooLargeError
from qcore.exact.markov import gims

GENERAL = ["recommended", "new_i", "new_ii", "page", "kimura86", "kimura91"]
LIGHT = ["light_traffic_linear", "light_traffic_harmonic"]
PAIRS = [(1, 0), (0, 1), (0.35, 0), (0.5, 1), (1, 2.5), (0.3, 0.6), (2.5, 3)]


def queue(servers, rho, ca2, cs2, mean=1.0):
    arrival = qcore.two_moment(mean / (servers * rho), ca2)
    return qcore.Queue(arrival, qcore.two_moment(mean, cs2), servers)


def keys(q):
    return [method.key for method in applicable(q.interarrival, q.service)]


def test_every_approximate_cell_of_the_paper(reference):
    with (reference / "kimura1992_mean_queue_length.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["method"] != "Exact"]
    assert len(rows) > 350
    for row in rows:
        key = row["method"].lower().replace("-", "_")
        q = queue(int(row["servers"]), *(float(row[name]) for name in ("rho", "ca2", "cs2")))
        value = approximate(q, "kimura_gids" if key == "new" else key).mean_queue_length
        assert value == pytest.approx(float(row["recomputed"]), rel=1e-5, abs=1e-9), row


@pytest.mark.parametrize("key", GENERAL + LIGHT)
@pytest.mark.parametrize("cs2", [0, 1])
def test_interpolations_pass_through_mms_and_mds(key, cs2):
    q = queue(7, 0.6, 1, cs2)
    assert approximate(q, key).mean_wait == pytest.approx(solve(q).mean_wait, rel=1e-9)


@pytest.mark.parametrize("key", ["page", "kimura86", "kimura91", "new_i"])
def test_interpolations_pass_through_dms(key):
    q = queue(7, 0.6, 0, 1)
    assert approximate(q, key).mean_wait == pytest.approx(solve(q).mean_wait, rel=1e-9)


@pytest.mark.parametrize("cs2", [0, 0.4, 1, 3])
def test_every_method_is_pollaczek_khinchine_for_one_server(cs2):
    q = queue(1, 0.8, 1, cs2)
    for key in keys(q):
        assert approximate(q, key).mean_wait == pytest.approx(2 * (1 + cs2), rel=1e-8), key


@pytest.mark.parametrize(("ca2", "cs2"), PAIRS)
def test_every_method_has_the_heavy_traffic_limit(ca2, cs2):
    q = queue(5, 0.9999, ca2, cs2)
    for key in keys(q):
        assert approximate(q, key).mean_wait * 5e-4 == pytest.approx((ca2 + cs2) / 2, rel=3e-3), key


@pytest.mark.parametrize(("ca2", "cs2"), PAIRS)
def test_time_scales_and_littles_law_holds(ca2, cs2):
    unit, slow = queue(4, 0.7, ca2, cs2), queue(4, 0.7, ca2, cs2, mean=360)
    for key in keys(unit):
        r = approximate(slow, key)
        assert r.mean_wait == pytest.approx(360 * approximate(unit, key).mean_wait, rel=1e-8)
        assert r.mean_in_system == pytest.approx(slow.arrival_rate * r.mean_time_in_system)
        assert r.utilization == pytest.approx(0.7)
        assert "approximate" in r.method


@pytest.mark.parametrize("key", LIGHT)
@pytest.mark.parametrize("cs2", [0.5, 4])
def test_light_traffic_weights_are_exact_in_light_traffic(key, cs2):
    q = queue(4, 1e-4, 1, cs2)
    assert approximate(q, key).mean_wait / solve(q).mean_wait == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize(
    "law",
    [qcore.Lognormal(mean=1, scv=4), qcore.Erlang(mean=1, stages=200), qcore.two_moment(1, 20)],
)
def test_the_residual_integral_against_adaptive_quadrature(law):
    for s in (2, 30):
        parts = [(0, 0.1), (0.1, 1), (1, 2), (2, np.inf)]
        want = sum(integrate.quad(lambda t, s=s: law.excess(t) ** s, *p)[0] for p in parts)
        assert first_departure(law, np.array(float(s))) == pytest.approx(want, rel=1e-7)


def test_the_mds_ratios_in_their_limits():
    servers = np.array([1, 2, 20, 5000])
    assert kimura_ratio(servers, 1e-12) == pytest.approx(servers / (servers + 1))
    assert cosmetatos_ratio(1, 0.3) == kimura_ratio(1, 0.3) == 0.5
    q = queue(20, 0.3, 1, 0)
    errors = [
        approximate(q, key).mean_wait / solve(q).mean_wait - 1
        for key in ("cosmetatos", "kimura_mds")
    ]
    assert errors == pytest.approx([0.23, -0.016], abs=0.005)


def test_kraemer_langenbach_belz_on_both_sides_of_poisson():
    smooth, bursty = queue(1, 0.5, 0.5, 1), queue(1, 0.5, 2, 1)
    key = "kraemer_langenbach_belz"
    assert approximate(smooth, key).mean_wait == pytest.approx(0.75 * math.exp(-1 / 9))
    assert approximate(bursty, key).mean_wait == pytest.approx(1.5 * math.exp(-1 / 12))


@pytest.mark.parametrize(("ca2", "key"), [(0.9, "new_i"), (1, "new_ii"), (2, "new_i")])
def test_the_recommendation_switches_at_one_and_two(ca2, key):
    for mean in (1, 0.3, 7, 1e5):
        q = queue(3, 0.7, ca2, 4, mean)
        assert approximate(q).mean_wait == approximate(q, key).mean_wait


def test_nobody_waits_in_dds():
    q = queue(3, 0.9, 0, 0)
    assert {approximate(q, key).mean_wait for key in keys(q)} == {0}


def test_a_block_in_which_nobody_waits():
    gaps = qcore.Uniform(low=2000, high=4000)
    smooth, rough = (qcore.Queue(gaps, qcore.two_moment(1, cs2), 3) for cs2 in (0.5, 2))
    result = approximate(smooth, "new_ii")
    assert (result.mean_wait, result.valid) == (0, True)
    assert not approximate(rough, "new_ii").valid
    assert approximate(rough, "new_i").valid


@pytest.mark.parametrize(("key", "ca2"), [("new_ii", 0.1), ("kimura86", 4)])
def test_a_value_past_a_pole_is_kept_and_flagged(key, ca2):
    r = approximate(queue(10, 0.5, ca2, 4), key)
    assert r.mean_wait < 0
    assert not r.valid
    assert "pole" in r.note
    with pytest.raises(dataclasses.FrozenInstanceError):
        r.valid = True


def test_light_traffic_keeps_its_logarithm():
    q = queue(5000, 0.1, 1, 0)
    r = approximate(q, "kimura_mds")
    assert r.mean_wait == 0
    assert r.log_mean_wait == pytest.approx(solve(q).log_mean_wait, abs=0.05)


@pytest.mark.parametrize(("ca2", "cs2"), PAIRS)
def test_a_sweep_equals_its_points(ca2, cs2):
    laws = qcore.two_moment(1, ca2), qcore.two_moment(1, cs2)
    blocks = Blocks.of(*laws, [[1], [12]], [0.2, 0.9])
    for method in applicable(*laws):
        sweep = method.wait(blocks)
        points = [
            [approximate(queue(s, rho, ca2, cs2), method.key).mean_wait for rho in (0.2, 0.9)]
            for s in (1, 12)
        ]
        np.testing.assert_allclose(sweep.sign * np.exp(sweep.log), points, rtol=1e-7)


def test_blocks_are_solved_once_and_only_if_weighted(monkeypatch):
    calls = []
    monkeypatch.setattr(gims, "log_gims_wait", lambda *args: calls.append(args) or -3.0)
    approximate(queue(3, 0.5, 1, 2), "kimura91")
    assert not calls
    blocks = Blocks.of(qcore.two_moment(1, 0.5), qcore.two_moment(1, 2), 3, 0.5)
    for key in ("page", "kimura86", "kimura91"):
        METHODS[key].wait(blocks)
    assert len(calls) == 1


def test_kingmans_formula():
    assert approximate(queue(4, 0.8, 2, 0.5, mean=3), "kingman").mean_wait == pytest.approx(3.75)
    assert approximate(queue(2, 0.5, 0, 0), "kingman").mean_wait == 0
    mg1 = queue(1, 0.3, 1, 2.5)
    assert approximate(mg1, "kingman").mean_wait == pytest.approx(solve(mg1).mean_wait)
    heavy = queue(5, 0.9999, 2, 0.5)
    assert approximate(heavy, "kingman").mean_wait == pytest.approx(solve(heavy).mean_wait, 1e-3)


def test_refusals_name_what_applies():
    q = queue(3, 0.5, 2, 2)
    with pytest.raises(InvalidInputError, match=r"'guess'.*new_i.*kingman"):
        approximate(q, "guess")
    with pytest.raises(NotAvailableError, match=r"M/D/s.*H2/H2/3.*allen_cunneen"):
        approximate(q, "cosmetatos")
    with pytest.raises(NotAvailableError, match="capacity"):
        approximate(dataclasses.replace(q, capacity=5))
    with pytest.raises(OverloadedError):
        approximate(queue(3, 1.2, 1, 1))
    with pytest.raises(InvalidInputError, match="Queue"):
        approximate("M/M/1")
    with pytest.raises(TooLargeError, match="sim_i"):
        approximate(queue(10**9, 0.9, 0.5, 2), "page")
