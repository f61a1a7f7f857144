"""In Chromium: figures a second in a drag, the wait when the thumb stops, and the first figure.

python benchmarks/dragging.py [--release CHECKOUT] [--only rate|wait|launch] [PAGE ...]
"""

import argparse
import asyncio
import operator
import os
import statistics
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chromium import Browser, Page, chromium
from serving import PAGES, ROOT, serve

STOPS = (0.2, 0.65, 0.35, 0.8, 0.5, 0.1, 0.72, 0.28, 0.57)  # shares of the track
SWEEPS = 9
MOUSE_RATE = 60  # moves a second
ENOUGH, MOST = 50, 110  # places on a track
THUMB = 16  # pixels
LAUNCHES, LAUNCHED = 15, ["calculator", "transient"]  # pages that the release has too
WITH_FORMULA = [  # the first views of the two pages that take one
    "mds_approximations?view=load&s=10&rho=0.7&formula=mms/2",
    "gigs_interpolation?view=methods&formulas=main&formula=mms*(ca2%2Bcs2)/2",
]
DRAWN = "document.querySelector('.js-plotly-plot .main-svg')"
IDLE = """window.queuescopeStage?.follower?.shown && window.Plotly
    && document.querySelector('.stApp').dataset.testScriptState === 'notRunning'"""
SLIDERS = """[...document.querySelectorAll('.qs-slider input[type=range]')]
    .filter(range => range.checkVisibility())
    .map(({id, min, max, step}) => [id, Math.round((max - min) / (step || 1)) + 1])"""


@dataclass
class Track:
    """A slider, and the places on the screen at which it takes a new value."""

    page: Page
    key: str
    places: list[float]
    level: float

    async def glide(self, places: list[float], stopwatch: str, held: str = "") -> Any:
        """Press, move and let go. Like a real mouse, it does not wait for a busy page.

        The result is that of ``stopwatch``, or of ``held``, which runs before letting go.
        """
        page, level = self.page, self.level
        await page.evaluate(f"void (window.result = stopwatch.{stopwatch})")
        await page.mouse("Pressed", places[0], level)
        began = time.perf_counter()
        async with asyncio.TaskGroup() as moves:
            for count, x in enumerate(places[1:], 1):
                await asyncio.sleep(began + count / MOUSE_RATE - time.perf_counter())
                moves.create_task(page.mouse("Moved", x, level))
        await asyncio.sleep(0.1)
        if held:
            await page.evaluate(f"stopwatch.{held}.then(found => window.result = found)")
        await page.mouse("Released", places[-1], level)
        result = await page.evaluate("window.result")
        await asyncio.sleep(0.15)
        return result


@asynccontextmanager
async def warmed_up(browser: Browser, address: str, ready: str) -> AsyncIterator[Page]:
    async with browser.visit(address) as page:
        await page.until(ready)
        await asyncio.sleep(0.3)
        await page.evaluate(Path(__file__).with_suffix(".js").read_text(encoding="utf-8"))
        await page.evaluate("stopwatch.warmUp()")
        yield page


async def tracks(browser: Browser, pages: list[str]) -> AsyncIterator[tuple[str, Track]]:
    """On a fresh server, each page's first slider with enough places, or else that with most."""
    with serve() as (address, _):
        for name in pages:
            async with warmed_up(browser, f"{address}/{name}", IDLE) as page:
                if not (sliders := await page.evaluate(SLIDERS)):
                    continue
                element, count = max(sliders, key=lambda slider: min(slider[1], ENOUGH))
                box, count = await page.box(f"#{element}"), min(count, MOST)
                spacing = (box["width"] - THUMB) / (count - 1)
                places = [box["x"] + THUMB / 2 + i * spacing for i in range(count)]
                key = element.removeprefix("qs-slider-")
                yield name, Track(page, key, places, box["y"] + box["height"] / 2)


async def rates(browser: Browser, pages: list[str]) -> None:
    """Sweeps take turns with Plotly alone, since the machine's speed varies."""
    print("Figures a second (goal: 0.7 of Plotly alone, or more)")
    async for name, track in tracks(browser, pages):
        if len(track.places) < ENOUGH:
            print(f"{name:20} {track.key:13} has only {len(track.places)} values")
            continue
        sweeps = []
        for sweep in range(SWEEPS):
            changed = await track.page.evaluate(f"stopwatch.changeAnother('{track.key}')")
            if changed is False and sweep:  # it has no other number, so the server has seen these
                break
            await track.page.until(IDLE)
            places = track.places[:: -1 if sweep % 2 else 1]
            sweeps.append(await track.glide(places, "record()", "rates()"))
        figures, ours, alone = map(sum, zip(*sweeps, strict=True))
        print(
            f"{name:20} {track.key:13} {figures:3} figures, {1000 * figures / ours:4.1f} a second, "
            f"Plotly alone {1000 * figures / alone:4.1f}: {alone / ours:.2f}"
        )


async def bare_wait(page: Page, share: float) -> float | None:
    track, thumb = await page.box(".stSlider"), await page.box(".stSlider div:has(> div > input)")
    places = [thumb["x"] + thumb["width"] / 2, track["x"] + share * track["width"]]
    slider = Track(page, "", places, thumb["y"] + thumb["height"] / 2)
    return await slider.glide(places, "afterRelease()")


async def waits(browser: Browser, pages: list[str]) -> None:
    """The thumb stops at a few places, in turns with the bare page."""
    print("From the thumb stopping to the figure (goal: 1 or less of the bare page)")
    with serve(bare=True) as (address, _):
        async with warmed_up(browser, address, DRAWN) as bare:
            async for name, track in tracks(browser, pages):
                pairs, places = [], track.places
                for share in STOPS:
                    approach = places[int(share * (len(places) - 1)) :][:2]
                    mine = await track.glide(approach, f"afterStop('{track.key}')")
                    pairs.append((mine, await bare_wait(bare, share)))
                sides = [[ms for ms in side if ms] for side in zip(*pairs, strict=True)]
                ours, usual = map(statistics.median, sides)
                print(
                    f"{name:20} {track.key:13} {len(sides[0])} stops, {ours:3.0f} ms, "
                    f"bare {usual:3.0f} ms: {ours / usual:.2f}"
                )


async def first_figure(browser: Browser, name: str, checkout: Path) -> float:
    began = time.perf_counter()
    with serve(not name, checkout) as (address, _):
        async with browser.visit(f"{address}/{name}") as page:
            await page.until(DRAWN)
            return time.perf_counter() - began


async def launches(browser: Browser, pages: list[str], release: Path | None) -> None:
    """Each launch is compared with its neighbours in time, since the machine's speed varies."""
    print(f"Launch to first figure, median of {LAUNCHES} (goal: no slower than the release)")
    for name in pages:
        cases = {"bare": ("", ROOT), "ours": (name, ROOT)}
        cases |= {"release": (name, release)} if release else {}
        seconds: dict[str, list[float]] = {who: [] for who in cases}
        for turn in range(LAUNCHES):
            for who in list(cases)[:: -1 if turn % 2 else 1]:
                seconds[who].append(await first_figure(browser, *cases[who]))
        ours = seconds.pop("ours")
        ratios = (
            f"{who} {statistics.median(theirs):.2f} s: "
            f"{statistics.median(map(operator.truediv, ours, theirs)):.2f}"
            for who, theirs in seconds.items()
        )
        print(f"{name:20} {statistics.median(ours):.2f} s", *ratios, sep=" | ")


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pages", nargs="*")
    parser.add_argument("--release", type=Path, help="a checkout whose launch to compare with")
    parser.add_argument("--only", choices=["rate", "wait", "launch"])
    options = parser.parse_args()
    os.environ["QUEUESCOPE_WORKERS"] = "0"  # as for one visitor; a tab for each page is a class
    async with chromium() as browser:
        if options.only in (None, "rate"):
            await rates(browser, options.pages or [*PAGES, *WITH_FORMULA])
        if options.only in (None, "wait"):
            await waits(browser, options.pages or [*PAGES, *WITH_FORMULA])
        if options.only in (None, "launch"):
            await launches(browser, options.pages or LAUNCHED, options.release)


if __name__ == "__main__":
    asyncio.run(main())
