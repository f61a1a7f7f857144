"""CPU time of the first GI/G/s view during a drag, as a share of the first release's.

git worktree add ../release f6577c3
python benchmarks/gigs.py ../release
"""

import argparse
import importlib
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

# Neighbouring stops of each slider, none of which the opening view has solved.
DRAGS = {
    "rho": [0.71, 0.72, 0.73, 0.74, 0.75, 0.76],
    "ca2": [2.05, 2.1, 2.15, 2.2, 2.25, 2.3],
    "cs2": [2.55, 2.6, 2.65, 2.7, 2.75, 2.8],
}
SERVERS = {10: [7, 8, 9, 12, 15], 100: [90, 80, 70]}


def seconds(checkout: Path, module: str, settings: dict[str, float]) -> float:
    if str(checkout) not in sys.path:
        sys.path.insert(0, str(checkout))
        importlib.import_module(module)
        threadpool_limits(1)
    lesson = importlib.import_module(module).LESSON
    start = time.process_time()
    lesson.run(**settings)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the first GI/G/s view against the release.")
    parser.add_argument("release", type=Path, help="a checkout of commit f6577c3")
    release = parser.parse_args().release.resolve()
    if not (release / "qcore" / "lessons" / "gigs_interpolation.py").exists():
        parser.error(f"{release} is not a checkout of commit f6577c3.")
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as old, ProcessPoolExecutor(1, spawn) as new:
        versions = (
            (old, release, "qcore.lessons.gigs_interpolation"),
            (new, Path(__file__).resolve().parents[1], "qcore.pages.gigs_interpolation.lesson"),
        )

        def in_turns(settings: dict[str, float]) -> list[float]:
            return [
                pool.submit(seconds, at, name, settings).result() for pool, at, name in versions
            ]

        print("servers  slider  release, ms  now, ms  ratio")
        for servers, nearby in SERVERS.items():
            in_turns({"s": servers})
            for key, stops in (DRAGS | {"s": nearby}).items():
                times = [in_turns({"s": servers, key: stop}) for stop in stops]
                before, now = (1e3 * sum(each) / len(stops) for each in zip(*times, strict=True))
                print(f"{servers:7}  {key:6}  {before:11.1f}  {now:7.1f}  {now / before:5.2f}")


if __name__ == "__main__":
    main()
