"""Measurements of route quality, speed and memory. Run `python -m benchmarks --help`."""
