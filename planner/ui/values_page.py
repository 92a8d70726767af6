"""Values: mix the layers, and edit streets and traffic."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from planner.model.geo import Point
from planner.model.snapping import street_at, streets_within
from planner.model.times import HOUR, MINUTE
from planner.model.weights import LAYERS
from planner.tables.writing import values_csv
from planner.ui import street_editor, table_editors, widgets
from planner.ui.live_map import Event, show_map
from planner.ui.work import Work
from planner.values.table import EVENT_ROW, VALUE_ROW, Table
from planner.views import style
from planner.views.maps import trip_scene

SLIDER_SECONDS = 15 * MINUTE
MOST_OUTLINED = 5_000


def show(work: Work) -> None:
    with st.container(horizontal=True, gap="medium", key="split"):
        left, right = st.container(width=440, gap="xsmall"), st.container(gap="xsmall")
    area, chosen = st.session_state.get("selection", (None, []))
    selected = chosen if area == work.scenario.area.digest else []
    with left:
        panels: dict[str, Callable[[Work], None]] = {
            "Layers": _layers,
            "Street": partial(street_editor.show, streets=selected),
            "Table": table_editors.edits,
            "Traffic": table_editors.traffic,
            "Files": _files,
        }
        panel = widgets.tabs("values-panel", *panels)
        with st.container(gap="xsmall"):
            with st.spinner("Deriving the streets' values…"):
                work.scenario.mix.schedules()
            panels[panel](work)
    with right:
        _map(work, selected)


def _map(work: Work, selected: list[int]) -> None:
    def select(event: Event) -> None:
        area, travel = work.scenario.area, work.scenario.travel
        if event["kind"] == "region":
            streets = streets_within(travel, np.array(event["ring"]))
        else:
            streets = [street_at(travel, Point(event["lat"], event["lon"]))]
        st.session_state["selection"] = area.digest, streets
        widgets.keep("values-panel", "Street")

    scenario = work.scenario
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        time = widgets.kept(
            st.slider,
            "Show the values at",
            f"values-time-{work.view}",
            widgets.time_of(scenario.query.depart_seconds // SLIDER_SECONDS * SLIDER_SECONDS),
            format="HH:mm",
            min_value=dt.time(0),
            max_value=dt.time(23, 45),
        )
        st.button("Undo", icon=":material/undo:", on_click=work.undo, disabled=not work.history)
    scene = trip_scene(scenario, [work.plan.route] if work.plan else [], str(work.view))
    scene.shade(scenario, time.hour * HOUR + time.minute * MINUTE)
    edited = list(scenario.values.edits.by_street(scenario.area))[:MOST_OUTLINED]
    scene.line(
        map(scenario.area.street_points, edited),
        style.ROUTE,
        "Edited",
        weight=2,
        dash="2 5",
        name="edited",
    )
    outlined = map(scenario.area.street_points, selected[:MOST_OUTLINED])
    scene.line(
        outlined, style.SELECTED, "Selected", weight=5, casing=len(selected) == 1, name="selected"
    )
    scene.clickable, scene.draw = True, ("rectangle", "polygon")
    show_map(scene, "values-map", height=590, on_event=select)


def _layers(work: Work) -> None:
    def weigh(name: str, weight: float) -> None:
        work.change(weights=replace(work.scenario.values.weights, **{name: weight}))

    values, layers = work.scenario.values, work.scenario.mix.layers()
    st.caption("Weigh what matters to you. To change one street, click it on the map.")
    for name, layer in LAYERS.items():
        if not layer.is_derived and not len(getattr(values, name)):
            continue
        weight = float(getattr(values.weights, name))
        label = f"**{layer.title}** :small[:gray[{layer.hint}]]"
        widgets.bound(
            st.slider,
            label,
            f"weight-{name}",
            weight,
            partial(weigh, name),
            min_value=0.0,
            max_value=max(3.0, weight),
            step=0.1,
            format="× %.1f",
        )
        if name in layers and layers[name][1].notes:
            widgets.say(" ".join(layers[name][1].notes), "note")


def _files(work: Work) -> None:
    values = work.scenario.values
    widgets.download(
        "Export the values (CSV)",
        work.scenario.name,
        "-values.csv",
        lambda: values_csv(work.scenario),
        width="stretch",
    )
    table_editors.upload_table(
        work,
        "utilities",
        "Import values, in place of the layers and edits: u, v, key, value, start, end",
    )
    table_editors.upload_table(
        work, "events", "Add events as a layer: latitude, longitude, time, weight"
    )
    st.caption(
        "CSV or xlsx. Events can be photos, check-ins or accidents; the route that earns the "
        "most from accidents is a patrol."
    )
    with st.container(horizontal=True):
        for name, kind in (("table", VALUE_ROW), ("events", EVENT_ROW)):
            if rows := len(getattr(values, name)):
                remove = partial(work.change, **{name: Table.of([], kind)})
                st.button(f"Remove {LAYERS[name].title.lower()} ({rows:,} rows)", on_click=remove)
