"""The solvers and their compiled core. `solve.solve` is the way in."""
