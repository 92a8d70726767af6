"""The 2TD Path-Planner of Chen et al. (2021): the timetable, rules, encoder and decoder."""
