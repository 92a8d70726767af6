"""The dashboard: Streamlit state, widgets, and a module for each page."""

# Every thread that starts up comes through this module, and so waits here for the first. Libraries
# with circular imports can fail when two threads import them at once.
import folium.plugins  # noqa: F401
import numba  # noqa: F401
import scipy.sparse.csgraph  # noqa: F401
