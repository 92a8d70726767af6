"""Byway as a user installs it, away from the checkout. Its dependencies are borrowed."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".git", ".venv", "__pycache__", ".*_cache")
    )
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*identity, "commit", "--no-gpg-sign", "-m", "Copy")):
        run("git", *step, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Both installs go to one path, so the second finds the kernels that the first compiled."""
    return tmp_path_factory.mktemp("installed")


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_command_and_the_dashboard_run_once_installed(
    source, site, tmp_path, visit, own_server, demo_plan
):
    shutil.rmtree(site)
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        site,
        source(tmp_path / "source"),
    )
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {
        "bin",
        "planner",
    }
    server = own_server(command=[site / "bin" / "byway"], PYTHONPATH=str(site))
    expect(visit(at=server).map.locator("path.byway-route")).to_be_visible()

    outside = {"cwd": tmp_path, "env": server.environment}
    assert run(
        sys.executable, "-c", "import planner; print(planner.__file__)", **outside
    ).startswith(str(site))
    assert (
        json.loads(run(site / "bin" / "byway", "plan", "--json", **outside))["utility"]
        == demo_plan.utility
    )
