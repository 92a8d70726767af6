"""The `byway` command: its flags, and starting the dashboard."""

from planner.cli.commands import main

__all__ = ["main"]
