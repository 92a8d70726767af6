"""Compare rule combinations."""

from planner.ui import compare_page
from planner.ui.frame import frame

with frame("Compare") as work:
    compare_page.show(work)
