"""Judges alarms against what followed them, and tunes a rule base on history."""
