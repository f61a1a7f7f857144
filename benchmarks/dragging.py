"""In Chromium: figures a second in a drag, the wait when the thumb stops, and the first figure.

python benchmarks/dragging.py [--release CHECKOUT] [--only drag|launch] [PAGE ...]
"""

import argparse
import asyncio
import shutil
import statistics
import time
from pathlib import Path

from playwright.async_api import Browser, Page, async_playwright
from serving import PAGES, ROOT, serve

STOPS = (0.2, 0.65, 0.35, 0.8, 0.5)  # shares of the track
MOUSE_RATE = 60  # moves a second
ENOUGH, MOST = 50, 110  # places on a track
THUMB = 16  # pixels
LAUNCHES, LAUNCHED = 3, ["calculator", "transient"]  # pages that the release has too
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
DRAWN = "document.querySelector('.js-plotly-plot .main-svg')"
IDLE = """window.queuescopeStage?.follower?.state && window.queuescopeStage.follower.shown
    && window.Plotly
    && document.querySelector('.stApp').dataset.testScriptState === 'notRunning'"""
SLIDERS = """[...document.querySelectorAll('.qs-slider input[type=range]')]
    .filter(range => range.checkVisibility())
    .map(({id, min, max, step}) => [id, Math.round((max - min) / (step || 1)) + 1])"""


async def open_page(browser: Browser, address: str, ready: str = DRAWN) -> Page:
    page = await browser.new_page(viewport={"width": 1366, "height": 768})
    await page.add_init_script(path=Path(__file__).with_suffix(".js"))
    await page.goto(f"http://{address}")
    await page.wait_for_function(ready, timeout=120_000)
    return page


async def start(page: Page, stopwatch: str) -> None:
    await page.evaluate(f"void (window.result = stopwatch.{stopwatch})")


async def glide(page: Page, places: list[float], level: float) -> None:
    """Press and move. Like a real mouse, it does not wait for a busy page."""
    session = await page.context.new_cdp_session(page)
    await page.mouse.move(places[0], level)
    await page.mouse.down()
    began, sent = time.perf_counter(), []
    for count, x in enumerate(places[1:], 1):
        await asyncio.sleep(began + count / MOUSE_RATE - time.perf_counter())
        move = {"type": "mouseMoved", "x": x, "y": level, "button": "left", "buttons": 1}
        sent.append(asyncio.create_task(session.send("Input.dispatchMouseEvent", move)))
    await asyncio.gather(*sent)
    await page.mouse.move(places[-1], level)
    await session.detach()


async def let_go(page: Page) -> float | list[float] | None:
    await asyncio.sleep(0.1)
    await page.mouse.up()
    result = await page.evaluate("window.result")
    await asyncio.sleep(0.15)
    return result


async def bare_wait(page: Page, share: float) -> float | None:
    slider = page.locator(".stSlider")
    track = await slider.bounding_box()
    thumb = await slider.locator("div:has(> div > input)").bounding_box()
    places = [thumb["x"] + thumb["width"] / 2, track["x"] + share * track["width"]]
    await glide(page, places, thumb["y"] + thumb["height"] / 2)
    await start(page, "afterRelease()")
    return await let_go(page)


async def drag(name: str, page: Page, bare: Page) -> None:
    """Stop the thumb at a few places, in turns with the bare page. Then sweep over the others."""
    await asyncio.sleep(0.3)
    await page.evaluate("stopwatch.warmUp()")
    if not (sliders := await page.evaluate(SLIDERS)):
        return print(f"{name:20} has no slider in sight")
    element, count = max(sliders, key=lambda slider: min(slider[1], ENOUGH))
    key, count = element.removeprefix("qs-slider-"), min(count, MOST)
    track = await page.locator(f"#{element}").bounding_box()
    level, spacing = track["y"] + track["height"] / 2, (track["width"] - THUMB) / (count - 1)
    places = [track["x"] + THUMB / 2 + i * spacing for i in range(count)]
    waits, seen = [], set()
    for share in STOPS:
        approach = places[int(share * count) :][:2]
        seen.update(approach)
        await start(page, f"afterStop('{key}')")
        await glide(page, approach, level)
        waits.append((await let_go(page), await bare_wait(bare, share)))
    await asyncio.sleep(1)  # until both pages have finished with the last stop
    await start(page, "rates()")
    await glide(page, [x for x in places if x not in seen] or places[:1], level)
    rate, wait = "too few figures for a rate", "no stop changed the figure"
    if rates := await let_go(page):
        rate = "{:3} figures, {:4.1f} a second, Plotly alone {:4.1f}".format(*rates)
        rate += f": {rates[1] / rates[2]:.2f}"
    mine, theirs = ([ms for ms in side if ms] for side in zip(*waits, strict=True))
    if mine and theirs:
        ours, usual = statistics.median(mine), statistics.median(theirs)
        wait = f"{len(mine)} stops, {ours:3.0f} ms, bare {usual:3.0f} ms: {ours / usual:.2f}"
    return print(f"{name:20} {key:10} {count:3} places, {rate} | {wait}", flush=True)


async def drags(browser: Browser, pages: list[str]) -> None:
    print("Figures a second (goal: 0.7 or more) | thumb stopping to the figure (goal: 1 or less)")
    with serve() as (ours, _), serve(bare=True) as (theirs, _):
        bare = await open_page(browser, theirs)
        await bare.evaluate("stopwatch.warmUp()")
        for name in pages:
            page = await open_page(browser, f"{ours}/{name}", IDLE)
            await drag(name, page, bare)
            await page.close()
        await bare.close()


async def first_figure(browser: Browser, name: str, checkout: Path) -> float:
    began = time.perf_counter()
    with serve(not name, checkout) as (address, _):
        page = await open_page(browser, f"{address}/{name}")
        seconds = time.perf_counter() - began
        await page.close()
    return seconds


async def launches(browser: Browser, pages: list[str], release: Path | None) -> None:
    print(f"Launch to first figure, best of {LAUNCHES} (goal: no slower than the release)")
    cases = [("", ROOT), *((name, tree) for name in pages for tree in (ROOT, release) if tree)]
    rounds = [[await first_figure(browser, *case) for case in cases] for _ in range(LAUNCHES)]
    best = dict(zip(cases, map(min, zip(*rounds, strict=True)), strict=True))
    for name in pages:
        others = {"bare": best["", ROOT]} | ({"release": best[name, release]} if release else {})
        ratios = (f"{who} {s:.2f} s: {best[name, ROOT] / s:.2f}" for who, s in others.items())
        print(f"{name:20} {best[name, ROOT]:.2f} s", *ratios, sep=" | ")


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pages", nargs="*", default=PAGES)
    parser.add_argument("--release", type=Path, help="a checkout whose launch to compare with")
    parser.add_argument("--only", choices=["drag", "launch"])
    options = parser.parse_args()
    async with async_playwright() as playwright:
        chromium = shutil.which("chromium")
        browser = await playwright.chromium.launch(executable_path=chromium, args=QUIET)
        if options.only != "launch":
            await drags(browser, options.pages)
        if options.only != "drag":
            await launches(browser, LAUNCHED, options.release)


if __name__ == "__main__":
    asyncio.run(main())
