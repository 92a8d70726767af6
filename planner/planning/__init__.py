"""From a scenario to a plan, and what a traveller should know about it."""
