"""Decides who is told of what, and sends it."""
