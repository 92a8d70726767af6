"""Byway's home page. Start it with `byway` or `streamlit run app.py`."""

from planner.ui import plan_page
from planner.ui.frame import frame

with frame("Plan") as work:
    plan_page.show(work)
