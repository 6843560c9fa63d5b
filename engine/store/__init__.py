"""The stored history of a project. All of its SQL is in this folder."""
