"""Numbers that a stated operation reads from the curves, with no model of the contact."""
