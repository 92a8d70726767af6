"""The Plan page's inputs: the trip, the rules and the search's effort."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from planner.model import limits
from planner.model.choices import MODES, RULES, SOLVERS
from planner.model.query import Place, format_place, parse_place
from planner.scenario import across_from_start
from planner.ui import widgets
from planner.ui.work import Work
from planner.views import style

ENDS = ("start", "destination")


def move_end(work: Work, end: str, place: Place) -> None:
    moved = work.scenario.changed(**{end: place})
    moved.ends  # noqa: B018 - refuses a point that cannot be snapped
    work.update(moved)


def trip_controls(work: Work) -> str:
    """Returns the end of the trip that a click on the map moves."""
    query, bind = work.scenario.query, partial(_setting, work)
    is_round = query.destination is None

    def set_round_trip(wanted: bool) -> None:
        if wanted:
            st.session_state["last destination"] = work.view, work.scenario.query.destination
            work.change(destination=None)
        else:
            view, destination = st.session_state.get("last destination", (None, None))
            work.change(
                destination=destination if view == work.view else across_from_start(work.scenario)
            )
            widgets.keep("click", "destination")

    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
    ):
        bind(
            st.segmented_control,
            "Mode",
            "mode",
            query.mode,
            options=list(MODES),
            format_func=MODES.get,
            required=True,
            label_visibility="collapsed",
        )
        widgets.bound(st.toggle, "Round trip", "round", is_round, set_round_trip)
    if is_round:
        widgets.keep("click", "start")
    end = widgets.kept(
        st.segmented_control,
        "Drag a pin, or click the map to set the",
        "click",
        "start",
        options=ENDS[:1] if is_round else ENDS,
        format_func={"start": "A · Start", "destination": "B · Destination"}.get,
        required=True,
        width="stretch",
    )
    with st.container(horizontal=True):
        widgets.bound(
            st.time_input,
            "Departure",
            "depart",
            widgets.time_of(query.depart_seconds),
            lambda time: work.change(depart=f"{time:%H:%M}"),
        )
        bind(
            st.number_input,
            "Budget (min)",
            "budget_minutes",
            float(query.budget_minutes),
            step=5.0,
            format="%g",
        )
    bind(
        st.date_input,
        "Date, for opening hours and sunset",
        "date",
        query.date,
        format="YYYY-MM-DD",
        min_value=dt.date(1901, 1, 1),
        max_value=dt.date(2199, 12, 31),
    )
    return str(end)


def search_controls(work: Work) -> None:
    settings = work.scenario.settings

    def set_rule(rule: str, wanted: bool) -> None:
        others = [other for other in work.scenario.settings.rules if other != rule]
        work.change(rules=(*others, rule) if wanted else tuple(others))

    with st.container(gap="xxsmall"):
        widgets.say("Rules for picking the next street", "label")
        for rule in RULES:
            label = f"{style.ORIGINS[rule].title} :small[:gray[{style.ORIGINS[rule].term}]]"
            widgets.bound(
                st.checkbox, label, f"rule-{rule}", rule in settings.rules, partial(set_rule, rule)
            )
    _setting(
        work,
        st.selectbox,
        "Search",
        "solver",
        settings.solver,
        options=list(SOLVERS),
        format_func=SOLVERS.get,
    )


def advanced_controls(work: Work) -> None:
    query, settings, bind = work.scenario.query, work.scenario.settings, partial(_setting, work)
    with st.container(horizontal=True):
        bind(
            st.number_input,
            "Generations",
            "generations",
            settings.generations,
            step=10,
            min_value=0,
            max_value=limits.GENERATIONS,
            disabled=settings.time_limit is not None,
        )
        bind(
            st.number_input,
            "Or seconds",
            "time_limit",
            settings.time_limit and float(settings.time_limit),
            value=None,
            step=1.0,
            format="%g",
            placeholder="No limit",
        )
    with st.container(horizontal=True):
        bind(st.number_input, "Population", "population", settings.population, step=1)
        bind(st.number_input, "Seed", "seed", settings.seed, step=1)
    bind(
        st.number_input,
        "Cap on the encoder's live branches",
        "branches",
        settings.branches,
        value=None,
        step=1,
        placeholder="Automatic",
    )
    widgets.bound(
        st.toggle,
        "Allow U-turns anywhere",
        "u_turns",
        query.u_turns == "allow",
        lambda allow: work.change(u_turns="allow" if allow else "avoid"),
    )
    for end in ENDS:
        if (place := getattr(query, end)) is not None:
            apply = partial(lambda end, text: move_end(work, end, parse_place(text)), end)
            widgets.bound(
                st.text_input,
                f"{end.capitalize()}, as LAT,LON or node:ID",
                end,
                format_place(place),
                apply,
            )


def _setting(
    work: Work, widget: Callable[..., Any], label: str, name: str, shown: Any, **options: Any
) -> None:
    widgets.bound(widget, label, name, shown, lambda new: work.change(**{name: new}), **options)
