"""Words, maps and charts. Free of Streamlit, so that reports use them too."""
