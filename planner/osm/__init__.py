"""Areas from OpenStreetMap: reading files, the rules of each mode, and downloads."""
