"""Imports what a run needs, so that a process forked from here spends its life on the run."""

from importlib import import_module

import apprise

for name in (
    "filelock",
    "zencho.watch.loop",
    "zencho.observations.catalogs.load",
    "zencho.observations.series.reading",
    "zencho.processors.seismicity.activity",
    "zencho.processors.series.series",
    "zencho.reports.operator_table",
):
    import_module(name)
apprise.Apprise().add("json://127.0.0.1")  # The first address has it load every plug-in.
