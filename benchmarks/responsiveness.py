"""How long a user waits: at the command line, and in the dashboard in a real browser."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import planner
from benchmarks.report import table, timed
from benchmarks.scale import in_new_process, memory_megabytes
from planner.model.geo import Point

REPEATS = 5
IN_MAP = "document.querySelector('iframe')?.contentWindow"


def _byway(*arguments: str, **variables: str) -> float:
    command = [sys.executable, "-m", "planner", *arguments]
    return timed(
        lambda: subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)
    )


def _spread(seconds: list[float]) -> str:
    return f"{median(seconds):.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"


def _memory_growth() -> float:
    """From the end of twenty plans, which fill the caches, to the end of two hundred more."""
    demo, used = planner.demo(), []
    for run in range(220):
        planner.plan(
            demo.changed(
                seed=run, depart=f"{run % 24}:00", budget_minutes=20 + run % 20, generations=4
            )
        )
        used.append(memory_megabytes("VmRSS"))
    return median(used[-10:]) / median(used[10:20]) - 1


def commands() -> None:
    with tempfile.TemporaryDirectory() as empty:
        first = _byway("plan", NUMBA_CACHE_DIR=empty, BYWAY_CACHE_DIR=empty)
    demo = planner.demo()
    planner.plan(demo)
    rows = [
        ("`byway --help`", _spread([_byway("--help") for _ in range(REPEATS)])),
        ("The first `byway plan`, with compiling", f"{first:.0f} s"),
        (
            "`byway plan` after that, start to exit",
            _spread([_byway("plan") for _ in range(REPEATS)]),
        ),
        (
            "The demo's search, default settings",
            _spread([timed(lambda: planner.plan(demo)) for _ in range(REPEATS)]),
        ),
        ("`byway compare`: 15 combinations × 3 seeds", f"{_byway('compare'):.1f} s"),
        ("Memory growth over 200 plans", f"{in_new_process(_memory_growth):+.1%}"),
    ]
    table("Commands", ("Measure", "Median (range)"), rows)


def _until(visitor: Any, act: Callable[[], object], condition: str) -> float:
    began = time.perf_counter()
    act()
    visitor.page.wait_for_function(condition, polling=20, timeout=120_000)
    return time.perf_counter() - began


def _redraw(visitor: Any, act: Callable[[], object]) -> float:
    visitor.settle().page.evaluate(f"window.shown = {IN_MAP}.map.byway.scene")
    return _until(visitor, act, f"{IN_MAP}.map.byway.scene !== window.shown")


def dashboard(source: tuple[Path, Point | None]) -> None:
    from playwright.sync_api import sync_playwright

    from tests.browser.driver import BROWSER_FLAGS, Server, Visitor, find_chromium

    has_route = f"{IN_MAP}?.document.querySelector('path.byway-route')"
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(playwright), args=BROWSER_FLAGS
        )
        starts, opens, server = [], [], None
        for _ in range(1 + REPEATS):  # the first fills the caches, as a user's first start does
            visitor = Visitor(browser, None)
            time.sleep(2)
            began = time.perf_counter()
            visitor.server = server = Server(home)
            _until(visitor, lambda: visitor.page.goto(server.url, wait_until="commit"), has_route)  # noqa: B023
            starts.append(time.perf_counter() - began)
            time.sleep(5)
            visitor.context.close()
            visitor = Visitor(browser, server)
            time.sleep(2)
            opens.append(
                _until(
                    visitor, lambda: visitor.page.goto(server.url, wait_until="commit"), has_route
                )
            )  # noqa: B023
            visitor.context.close()
            server.kill()
        rows = [
            ("From starting `byway` to the route on the map", _spread(starts[1:])),
            ("Opening the first page of a running server", _spread(opens[1:])),
        ]
        server = Server(home)
        try:
            rows += _interactions(Visitor(browser, server).open(), source[0])
        finally:
            server.kill()
    table("The dashboard, with Chromium on the same machine", ("Measure", "Median (range)"), rows)


def _interactions(visitor: Any, area: Path) -> list[tuple[str, str]]:
    page = visitor.go("Chromosomes").page
    strips = page.locator("[data-testid=stVegaLiteChart] path[fill=transparent][aria-label]")
    picks = [_redraw(visitor, strips.nth(1 + turn % 3).click) for turn in range(REPEATS)]

    visitor.go("Compare")
    compare = visitor.button("Compare").click
    first = _until(visitor, compare, "document.querySelector('[data-testid=stVegaLiteChart] svg')")
    whole = first + _until(visitor, lambda: None, "!document.querySelector('.st-key-ticker')")

    visitor.go("Area").press("Upload").upload("An area", area).go("Plan")
    frame = visitor.map.locator(".byway-map").bounding_box()
    x, y = frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2
    clicks = [
        _redraw(visitor, lambda step=step: page.mouse.click(x + 40 * step, y + 17))
        for step in range(REPEATS)
    ]  # type: ignore[misc]
    return [
        ("Picking a chromosome", _spread(picks)),
        ("A comparison's first results", f"{first:.1f} s"),
        ("The whole comparison", f"{whole:.1f} s"),
        (f"A click on the map of {area.name}", _spread(clicks)),
    ]
