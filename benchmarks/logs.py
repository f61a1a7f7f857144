"""CPU time and memory to read and describe a million-row log, beside pandas reading it.

    python benchmarks/logs.py

The log is an M/M/1 queue with an id and three dated times on each row. Each measurement has a
process of its own, imports are left out, and the best of the rounds counts. The exit status is 1
if a goal is missed. Memory is read from the resource module, so this needs Linux or macOS.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))
from qcore.logs.read import read_log
from qcore.logs.statistics.describe import describe

ROWS, ROUNDS = 1_000_000, 3
TIMES = ["arrival", "start", "departure"]
MOST_RATIO, MOST_MEGABYTES, MOST_GROWTH = 3, 1000, 15


def write(path: str, rows: str) -> None:
    random = np.random.default_rng(1)
    arrival = np.cumsum(random.exponential(30, int(rows))).round()
    service = random.exponential(24, int(rows)).round()
    work = np.cumsum(service)
    departure = work + np.maximum.accumulate(arrival - work + service)
    seconds = zip(TIMES, (arrival, departure - service, departure), strict=True)
    origin = np.datetime64("2024-01-01T00:00:00")
    frame = pd.DataFrame({name: origin + x.astype("timedelta64[s]") for name, x in seconds})
    frame.to_csv(path, index_label="id")


def measure(name: str, path: str, small: str) -> None:
    def job(file: str) -> object:
        if name == "pandas":
            return pd.read_csv(file, parse_dates=TIMES)
        return describe(read_log(file))

    job(small)
    start = time.process_time()
    job(path)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)]))


def apart(*arguments: object) -> bytes:
    return subprocess.check_output([sys.executable, __file__, *map(str, arguments)])


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        small, tenth, full = (Path(folder, f"{name}.csv") for name in ("small", "tenth", "full"))
        for path, rows in ((small, 2000), (tenth, ROWS // 10), (full, ROWS)):
            apart("write", path, rows)
        entries = [("pandas", full), ("queuescope", full), ("queuescope", tenth)]
        rounds = [
            [json.loads(apart("measure", *entry, small)) for entry in entries]
            for _ in range(ROUNDS)
        ]
    (theirs, their_peak), (ours, _), (ours_tenth, _) = np.min(rounds, axis=0)
    peak = np.max(rounds, axis=0)[1, 1]
    ratio, growth = ours / theirs, ours / ours_tenth
    print(f"pandas      {theirs:.2f} s  {their_peak:.0f} MB")
    print(f"Queuescope  {ours:.2f} s  {peak:.0f} MB (goal: under {MOST_MEGABYTES})")
    print(f"Against pandas: {ratio:.1f} times (goal: at most {MOST_RATIO})")
    print(f"Against a tenth of the rows: {growth:.1f} times (goal: about 10)")
    return int(ratio > MOST_RATIO or peak > MOST_MEGABYTES or growth > MOST_GROWTH)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        sys.exit(main())
    {"write": write, "measure": measure}[sys.argv[1]](*sys.argv[2:])
