"""The 2TD method of Chen et al. (2021): timetable, rules, encoder and decoder."""
