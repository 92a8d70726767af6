"""See inside the search."""

from planner.ui import chromosomes_page
from planner.ui.frame import frame

with frame("Chromosomes") as work:
    chromosomes_page.show(work)
