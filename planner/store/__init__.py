"""Scenario files and their migrations, saved work, and caches."""
