"""Results to take away: GPX, GeoJSON, CSV, a GeoDataFrame and reports."""
