"""What every solver shares: the clock and score, path searches, the region in reach, compiling."""
