"""Beam search over the genes, which gives the genetic search whole routes of unlike shapes."""
