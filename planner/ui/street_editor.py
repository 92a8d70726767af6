"""The panel for the streets that are selected on the Values map."""

from __future__ import annotations

import streamlit as st

from planner.model import limits
from planner.model.times import format_exact, parse_clock
from planner.ui import widgets
from planner.ui.work import Work
from planner.values.table import ALL_DAY
from planner.views import style
from planner.views.trip_charts import day_curves

MOST_REASONS = 3


def show(work: Work, streets: list[int]) -> None:
    if not streets:
        st.info("Click a street on the map, or draw around several with its ⬟ or ■ tool.")
        return
    scenario = work.scenario
    area, values, ids = scenario.area, scenario.values, scenario.area.street_ids(streets)
    is_closed, first = values.closed.issuperset(ids), streets[0]
    title = area.street_name(first) if len(streets) == 1 else f"{len(streets):,} streets"
    length = style.format_distance(area.streets["metres"][streets].sum())
    edits = values.edits.by_street(area)
    with st.container(gap=None):
        widgets.say(f"{title} · {length}{' · closed' * is_closed}", "headline small")
        if len(streets) == 1:
            reasons = [
                f"{r.text}: up to {style.format_points(r.peak)} points"
                for r in scenario.mix.explain(first)[:MOST_REASONS]
            ]
            reasons += [
                f"Your edit: {value:g} points, {_when(start, end)}"
                for value, start, end in edits.get(first, [])
            ]
            for reason in reasons or ["No layer gives this street a value."]:
                widgets.say(reason, "note")
    curve = scenario.mix.schedules().mean_of(streets)
    widgets.chart(day_curves({"Value": curve}, "Points" if len(streets) == 1 else "Mean points"))

    with st.form("edit", border=False):
        with st.container(horizontal=True):
            st.number_input(
                "Value (points)", 0.0, float(limits.VALUE), 50.0, 10.0, "%g", key="edit-value"
            )
            st.text_input("From", key="edit-start", placeholder="All day")
            st.text_input("Until", key="edit-end", placeholder="All day")
        label = "Set the value" if len(streets) == 1 else "Set the value of each"
        st.form_submit_button(
            label,
            type="primary",
            width="stretch",
            on_click=widgets.action(_set_value, work, streets),
        )
    st.caption("Give times such as 18:00 and 18:30 for a window, and repeat for more windows.")
    with st.container(horizontal=True):
        closed = values.closed.difference(ids) if is_closed else values.closed.union(ids)
        st.button(
            "Reopen" if is_closed else "Close to all routes",
            icon=":material/block:",
            on_click=lambda: work.change(closed=closed),
        )
        st.button(
            "Clear edits",
            icon=":material/delete:",
            on_click=lambda: work.change(values=work.scenario.values.without_edits(ids)),
            disabled=values.closed.isdisjoint(ids) and edits.keys().isdisjoint(streets),
        )


def _when(start: int, end: int) -> str:
    return "all day" if start == ALL_DAY else f"{format_exact(start)} to {format_exact(end)}"


def _set_value(work: Work, streets: list[int]) -> None:
    value, start, end = (st.session_state[f"edit-{name}"] for name in ("value", "start", "end"))
    if bool(start.strip()) != bool(end.strip()):
        widgets.notify("error", "Give both From and Until, or neither for the whole day.")
        return
    window = (parse_clock(start), parse_clock(end)) if start.strip() else (ALL_DAY, ALL_DAY)
    ids = work.scenario.area.street_ids(streets)
    work.change(values=work.scenario.values.with_edit(ids, (value, *window)))
