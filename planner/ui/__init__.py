"""The dashboard: Streamlit state, widgets, and a module for each page."""
