"""Compiling with Numba, and the compiled steps that know nothing of routes."""
