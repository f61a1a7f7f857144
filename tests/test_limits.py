"""Every stated limit refuses before it allocates: all of them run under a memory cap."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PRELUDE = """
import io, resource, sys, numpy as np, qcore, pandas
from qcore import Queue
qcore.simulate(Queue.from_kendall("M/M/1", arrival_rate=0.5, mean_service=1), 100_000, seed=1)
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**29,) * 2)
def queue(notation, rate=0.5, **more):
    return Queue.from_kendall(notation, arrival_rate=rate, mean_service=1, **more)
for case in sys.argv[1:]:
    try:
        eval(case)
        print("answered:", case)
    except qcore.QueueError:
        pass
"""
CASES = [
    'qcore.solve(queue("E10/E10/50"))',
    'qcore.solve(queue("H2/H2/100000", interarrival_scv=2, service_scv=2))',
    'qcore.solve(queue("E1000000/E2/2"))',
    'qcore.solve(queue("D/M/1000000000"))',
    'qcore.solve(queue("D/M/50000", 45000)).state_probabilities()',
    'qcore.solve(queue("M/M/1/1000000000000", 1))',
    'qcore.solve(queue("M/M/1", 1 - 1e-12)).state_probabilities()',
    'qcore.solve(queue("M/M/1")).state_probabilities(10**12)',
    'qcore.solve(queue("M/D/2", 2 - 1e-9)).wait_cdf(1)',
    'qcore.solve(queue("M/D/1000000000", 9e8)).state_probabilities()',
    'queue("M/M/1e30")',
    'queue("M/H1000/1", service_scv=2)',
    "qcore.BirthDeath(birth_rates=range(1, 10**9), death_rates=range(1, 10**9))",
    'qcore.transient(queue("M/M/1"), np.arange(10**6))',
    'qcore.transient(queue("M/M/1"), 1, initial=10**12)',
    'qcore.transient(queue("M/M/1", 2), 1e12)',
    'qcore.overshoot(queue("M/LN/1", service_scv=2), 1e12)',
    'qcore.simulate(queue("M/M/1"), 10**12)',
    'qcore.simulate(queue("M/M/1"), 10**8, record=True)',
    'qcore.simulate(queue("M/M/1", 2), horizon=1e13)',
    'qcore.simulate(queue("M/M/inf", 1e9), 10**9)',
    'qcore.simulate_overshoot(queue("M/M/1"), 1, crossings=10**12)',
    'qcore.staff(queue("M/M/1", 1e30), wait_probability=0.2)',
    'qcore.read_log(b"arrival\\n" + b"1\\n" * 30_000_000)',
    'qcore.read_log(b"a," * 1_000_000)',
]


@pytest.mark.skipif(sys.platform != "linux", reason="The memory cap needs Linux.")
def test_limits_refuse_under_a_memory_cap():
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE, *CASES],
        cwd=Path(__file__).parents[1],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
