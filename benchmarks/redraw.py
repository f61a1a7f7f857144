"""In Chromium: slider release to redraw, and launch to first figure, against a bare page.

python benchmarks/redraw.py [PAGE ...]
"""

import shutil
import statistics
import sys
import time

from playwright.sync_api import Browser, CDPSession, Page, sync_playwright
from serving import PAGES, serve

ROUNDS, MOVES, LAUNCHES = 4, 4, 3
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
DRAWN = "document.querySelector('.js-plotly-plot .trace')"
# From the pointer's release until a frame is painted with the chart in sight and other data in it.
WATCH = """() => {
    const plot = () => document.querySelector('.js-plotly-plot');
    const data = () => plot()?._fullData;
    const print = () => JSON.stringify(data()?.map(trace => [trace.x, trace.y]));
    const before = print();
    window.elapsed = new Promise(resolve => addEventListener('pointerup', () => {
        const start = performance.now();
        let seen = data();
        const look = () => {
            const shown = data() && plot().checkVisibility({visibilityProperty: true});
            const changed = shown && data() !== seen && print() !== before;
            if (shown) seen = data();
            if (changed) setTimeout(() => resolve(performance.now() - start));
            else if (performance.now() - start > 2000) resolve(null);
            else requestAnimationFrame(look);
        };
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""


def open_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(f"http://{address}")
    page.wait_for_function(DRAWN, timeout=120_000)
    return page


def redraws(page: Page, turn: int) -> list[float]:
    """Milliseconds for drags of the first slider to places that it has not been."""
    times = []
    track = page.locator(".stSlider").first.bounding_box()
    for move in range(turn * MOVES, (turn + 1) * MOVES):
        page.wait_for_timeout(500)
        thumb = page.locator(".stSlider").first.locator("div:has(> div > input)").bounding_box()
        level = thumb["y"] + thumb["height"] / 2
        share = 0.08 + 0.84 * (move * 7 % (ROUNDS * MOVES)) / (ROUNDS * MOVES)
        page.mouse.move(thumb["x"] + thumb["width"] / 2, level)
        page.mouse.down()
        page.mouse.move(track["x"] + share * track["width"], level, steps=2)
        page.wait_for_timeout(100)
        page.evaluate(WATCH)
        page.mouse.up()
        times.append(page.evaluate("window.elapsed"))
    return [elapsed for elapsed in times if elapsed]  # some drags change nothing


def busy_seconds(session: CDPSession) -> float:
    """How long the page has kept the browser's main thread busy."""
    metrics = session.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def compare(name: str, pair: tuple[Page, Page]) -> None:
    """Drag on our page and on the bare one in turns."""
    sessions = [page.context.new_cdp_session(page) for page in pair]
    for session in sessions:
        session.send("Performance.enable")
    before = [busy_seconds(session) for session in sessions]
    rounds = [[redraws(page, turn) for page in pair] for turn in range(ROUNDS)]
    mine, bare = (statistics.median(t for r in rounds for t in r[i]) for i in (0, 1))
    busy = [1000 * (busy_seconds(sessions[i]) - before[i]) / (ROUNDS * MOVES) for i in (0, 1)]
    print(
        f"{name:20} {mine:4.0f} ms, bare {bare:3.0f} ms: {mine / bare:.2f} times. "
        f"The browser's work for each drag: {busy[0]:.0f} ms, bare {busy[1]:.0f} ms",
        flush=True,
    )


def first_figure(browser: Browser, page: str | None) -> float:
    start = time.perf_counter()
    with serve(bare=page is None) as (address, _):
        opened = open_page(browser, f"{address}/{page or ''}")
        seconds = time.perf_counter() - start
        opened.close()
    return seconds


def main(pages: list[str]) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        print("Slider release to redraw, medians (goal: 1.5 times the bare page)")
        with serve() as (ours, _), serve(bare=True) as (theirs, _):
            for name in pages:
                pair = open_page(browser, f"{ours}/{name}"), open_page(browser, theirs)
                compare(name, pair)
                for page in pair:
                    page.close()
        print("Launch to first figure, best of three (goal: 1.3 times the bare page)")
        rounds = [[first_figure(browser, name) for name in (None, *pages)] for _ in range(LAUNCHES)]
        bare, *best = map(min, zip(*rounds, strict=True))
        for name, mine in zip(pages, best, strict=True):
            print(f"{name:20} {mine:5.2f} s, bare {bare:.2f} s: {mine / bare:.2f} times")


if __name__ == "__main__":
    main(sys.argv[1:] or PAGES)
