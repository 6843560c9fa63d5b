"""Scores a grid of settings, and says how much of the best is luck."""
