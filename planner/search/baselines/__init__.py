"""The solvers that the paper compares itself with."""
