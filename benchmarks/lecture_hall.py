"""Many visitors at once, over real websockets on loopback.

python benchmarks/lecture_hall.py crowd     100 visitors, each moving a slider every 5 s
python benchmarks/lecture_hall.py hogs      one visitor beside others who run the dearest views
python benchmarks/lecture_hall.py memory    10,000 reruns by visitors who come and go
"""

import asyncio
import random
import sys

import numpy as np
import psutil
from serving import PAGES, serve
from visitor import visit

VISITORS, PAUSE, MOVES = 100, 5.0, 12
DEAREST = {
    "simulation": "view=orders&customers=3000000&seed={}",
    "gigs_interpolation": "view=map&s={}",
}
errors: list[str] = []


async def browse(address: str, page: str, moves: int, pause: float, seed: int) -> list[float]:
    rng, times = random.Random(seed), []
    await asyncio.sleep(rng.uniform(0, 2 * pause))
    async with visit(address, page) as visitor:
        for _ in range(moves):
            await asyncio.sleep(pause * rng.uniform(0.5, 1.5))
            times.append(await visitor.move(rng))
        errors.extend(visitor.errors)
    return times


async def alone(address: str, seed: int) -> dict[str, list[float]]:
    """One visitor, who goes through the pages in turn."""
    return {page: await browse(address, page, MOVES, 0.1, seed) for page in PAGES}


def report(title: str, times: list[float], lone: dict[str, list[float]]) -> None:
    usual = np.median(np.concatenate(list(lone.values())))
    median, p95 = np.quantile(times, [0.5, 0.95])
    print(
        f"{title}: median {1000 * median:.0f} ms, p95 {1000 * p95:.0f} ms, which is "
        f"{p95 / usual:.1f} times a lone visitor's median of {1000 * usual:.0f} ms"
    )


async def crowd(address: str, server: psutil.Process) -> None:
    lone = await alone(address, seed=1000)
    for page, times in lone.items():
        print(
            f"{page:20} alone: median {1000 * np.median(times):.0f} ms, most"
            f" {1000 * max(times):.0f} ms"
        )
    server.cpu_percent()
    everyone = (browse(address, PAGES[i % len(PAGES)], MOVES, PAUSE, i) for i in range(VISITORS))
    times = [seconds for own in await asyncio.gather(*everyone) for seconds in own]
    report(f"{VISITORS} visitors (goal: 5 times)", times, lone)
    print(f"The server used {server.cpu_percent():.0f}% of a core")


async def hogs(address: str, server: psutil.Process) -> None:
    async def hog(page: str, first: int) -> None:
        for number in range(first, first + 30):
            async with visit(address, page, DEAREST[page].format(number)) as visitor:
                errors.extend(visitor.errors)

    lone = await alone(address, seed=1000)
    for seed, pages in enumerate([*([page] for page in DEAREST), [*DEAREST] * 3]):
        tasks = [asyncio.create_task(hog(page, 60 + i)) for i, page in enumerate(pages)]
        beside = await alone(address, seed)
        report(f"Beside {', '.join(pages)}", [t for own in beside.values() for t in own], lone)
        for task in tasks:
            task.cancel()
        await asyncio.sleep(5)


async def memory(address: str, server: psutil.Process) -> None:
    sizes = []
    for thousand in range(10):
        for wave in range(5):
            seeds = range(50 * thousand + 10 * wave, 50 * thousand + 10 * wave + 10)
            await asyncio.gather(*(browse(address, PAGES[s % len(PAGES)], 19, 0, s) for s in seeds))
        sizes.append(server.memory_info().rss / 1e6)
        print(f"{1000 * (thousand + 1):6,} reruns: {sizes[-1]:.0f} MB", flush=True)
    print(f"At the end, {sizes[-1] / sizes[4]:.2f} times the memory at half-way")


if __name__ == "__main__":
    scenario = {"crowd": crowd, "hogs": hogs, "memory": memory}[sys.argv[1]]
    with serve() as (host, pid):
        asyncio.run(scenario(host, psutil.Process(pid)))
    print(f"{len(errors)} errors", *errors[:5], sep="\n")
    sys.exit(bool(errors))
