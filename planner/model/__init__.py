"""The problem as typed arrays and small dataclasses. No input or output happens here."""
