"""The genetic search: evolution, breeding and local search."""
