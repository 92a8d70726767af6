"""What each street is worth and how fast it flows: layers, events, tables, edits, traffic."""
