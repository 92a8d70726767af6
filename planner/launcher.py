"""Starting the dashboard's server."""

from __future__ import annotations

import threading

from planner import storage


def launch(host: str, port: int | None, *, open_browser: bool) -> None:
    from streamlit.web import cli

    # The search loads, or compiles, while the server and the browser start.
    threading.Thread(target=_warm_up, daemon=True).start()
    options = {"server.address": host, "server.headless": not open_browser, "server.port": port}
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    try:
        cli.main(["run", str(storage.APP_FOLDER / "app.py"), *flags], prog_name="byway")
    finally:
        from planner.ui.work import stop_everything

        stop_everything()  # or Python would wait for every running study


def _warm_up() -> None:
    from planner.search.warmup import warm_up

    warm_up()
