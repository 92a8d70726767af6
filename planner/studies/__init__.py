"""Many runs of one scenario: rule comparisons, and sweeps over departure and budget."""
