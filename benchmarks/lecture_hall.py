"""Many visitors at once, over real sockets on loopback. Each scenario takes a list of pages.

python benchmarks/lecture_hall.py crowd     100 visitors, each dragging for 1 s in every 10
python benchmarks/lecture_hall.py flood     one visitor beside another who asks without pause
python benchmarks/lecture_hall.py hogs      one visitor beside others who run the dearest views
python benchmarks/lecture_hall.py memory    10,000 views by visitors who come and go
"""

import argparse
import asyncio
import random
import sys
import time
from collections import Counter
from collections.abc import Coroutine
from dataclasses import dataclass, field

import numpy as np
import psutil
import uvloop
from serving import PAGES, serve
from visitor import Visitor, value_at, visit

VISITORS, PERIOD, DRAGS = 100, 10.0, 2
FLOOD_LINES, FLOOD_MOST = 32, 2000  # connections, and requests on each
DEAREST = {
    "simulation": "view=orders&customers=3000000&seed={}",
    "gigs_interpolation": "view=map&s={}",
}


@dataclass
class Hall:
    address: str
    server: psutil.Process
    pages: list[str]
    errors: list[str] = field(default_factory=list)

    @property
    def processes(self) -> list[psutil.Process]:
        """The server and its workers."""
        return [self.server, *self.server.children()]

    def cpu_seconds(self) -> np.ndarray:
        return np.array([sum(process.cpu_times()[:2]) for process in self.processes])

    async def until_quiet(self) -> None:
        """Workers take a few seconds to start, which would slow whoever is timed beside them."""
        before = -1.0
        while (now := self.cpu_seconds().sum()) > before + 0.05:
            before = now
            await asyncio.sleep(0.5)

    async def warm_up(self) -> None:
        """Load every page, and leave out those without a slider."""
        for page in list(self.pages):
            async with visit(self.address, page) as visitor:
                self.errors += visitor.errors
                if not visitor.sliders:
                    self.pages.remove(page)
        await self.until_quiet()

    async def alone(self, seed: int) -> list[Visitor]:
        """One visitor, who drags once on each page."""
        visitors, rng = [], random.Random(seed)
        for page in self.pages:
            async with visit(self.address, page) as visitor:
                await visitor.drag(rng, min(1.0, 8 / len(self.pages)))
            visitors.append(visitor)
            self.errors += visitor.errors
        return visitors

    async def beside(self, others: list[Coroutine], seed: int) -> list[Visitor]:
        tasks = [asyncio.create_task(other) for other in others]
        visitors = await self.alone(seed)
        if any(task.done() for task in tasks):
            self.errors.append("The other visitors stopped too soon.")
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        return visitors


def report(title: str, visitors: list[Visitor], lone: list[Visitor]) -> None:
    print(f"{title}; {sum(v.too_slow for v in visitors)} drags were left to the release")
    for kind in ("answers", "releases"):
        times, usual = ([t for v in group for t in getattr(v, kind)] for group in (visitors, lone))
        median, p95 = 1000 * np.quantile(times, [0.5, 0.95])
        print(
            f"  {len(times):5} {kind:8} median {median:.1f} ms, p95 {p95:.1f} ms, which is "
            f"{p95 / 1000 / np.median(usual):.1f} times a lone visitor's median of "
            f"{1000 * np.median(usual):.1f} ms",
            flush=True,
        )


async def crowd(hall: Hall) -> None:
    seated = asyncio.Barrier(VISITORS + 1)

    async def student(seed: int) -> Visitor:
        rng = random.Random(seed)
        async with visit(hall.address, hall.pages[seed % len(hall.pages)]) as visitor:
            await seated.wait()
            first = time.perf_counter() + rng.uniform(0, PERIOD)
            for turn in range(DRAGS):
                await asyncio.sleep(first + turn * PERIOD - time.perf_counter())
                await visitor.drag(rng)
        hall.errors += visitor.errors
        return visitor

    lone = await hall.alone(seed=1000)
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(student(seed)) for seed in range(VISITORS)]
        await seated.wait()
        began, before = time.perf_counter(), hall.cpu_seconds()
    loads = (hall.cpu_seconds() - before) / (time.perf_counter() - began)
    everyone = [task.result() for task in tasks]
    for one in lone:
        crowded = [t for visitor in everyone if visitor.page == one.page for t in visitor.answers]
        if one.answers and crowded:
            print(
                f"{one.page:20} by {one.state['follow']:5}: median "
                f"{1000 * np.median(one.answers):5.1f} ms alone, "
                f"{1000 * np.median(crowded):5.1f} ms in the crowd"
            )
    report(f"{VISITORS} visitors (goal for answers: 5 times)", everyone, lone)
    print("Shares of a core, for the server and each worker:", *(f"{x:.0%}" for x in loads))


async def flood(hall: Hall) -> None:
    statuses: Counter[int] = Counter()

    async def ask(visitor: Visitor, rng: random.Random) -> None:
        slider = visitor.sliders[0]
        async with visitor.line() as line:
            for _ in range(FLOOD_MOST):
                status = await visitor.fetch(slider["key"], value_at(slider, rng.random()), line)
                statuses[status] += 1

    lone = await hall.alone(seed=1000)
    async with visit(hall.address, hall.pages[0]) as flooder:
        lines = [ask(flooder, random.Random(seed)) for seed in range(FLOOD_LINES)]
        report(f"Beside a flood on {FLOOD_LINES} connections", await hall.beside(lines, 0), lone)
    hall.errors += flooder.errors
    print("The flood's statuses:", dict(sorted(statuses.items())))


async def hogs(hall: Hall) -> None:
    async def hog(page: str, first: int) -> None:
        for number in range(first, first + 90):
            async with visit(hall.address, page, DEAREST[page].format(number)) as visitor:
                hall.errors += visitor.errors

    lone = await hall.alone(seed=1000)
    for seed, pages in enumerate([*([page] for page in DEAREST), [*DEAREST] * 3]):
        others = [hog(page, 10 + i) for i, page in enumerate(pages)]
        report(f"Beside {', '.join(pages)}", await hall.beside(others, seed), lone)
        await asyncio.sleep(2)


async def memory(hall: Hall) -> None:
    spent = dict.fromkeys(hall.pages, 0.0)

    async def browse(rng: random.Random) -> None:
        """25 views of the page that has had least time: it opens, then two drags and releases."""
        page, start = min(spent, key=spent.get), time.perf_counter()
        async with visit(hall.address, page) as visitor:
            for _ in range(2):
                slider = rng.choice(visitor.sliders[:2])
                for _ in range(11):
                    await visitor.fetch(slider["key"], value_at(slider, rng.random()))
                await visitor.tell(slider["key"], value_at(slider, rng.random()))
        spent[page] += time.perf_counter() - start
        hall.errors += visitor.errors

    sizes, rng = [], random.Random(0)
    for thousand in range(10):
        for _ in range(40):
            await browse(rng)
        sizes.append(sum(process.memory_info().rss for process in hall.processes) / 1e6)
        print(f"{1000 * (thousand + 1):6,} views: {sizes[-1]:.0f} MB", flush=True)
    print(f"At the end, {sizes[-1] / sizes[4]:.2f} times the memory at half-way")


def main() -> bool:
    scenarios = {scenario.__name__: scenario for scenario in (crowd, flood, hogs, memory)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", choices=scenarios)
    parser.add_argument("pages", nargs="*", default=PAGES)
    options = parser.parse_args()
    with serve() as (address, pid):
        hall = Hall(address, psutil.Process(pid), options.pages)
        uvloop.run(hall.warm_up())  # which leaves the server more CPU time than asyncio's own loop
        uvloop.run(scenarios[options.scenario](hall))
    print(f"{len(hall.errors)} errors", *hall.errors[:5], sep="\n")
    return bool(hall.errors)


if __name__ == "__main__":
    sys.exit(main())
