"""Thins the archive's old samples, as the project's `retention:` asks."""

from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, to_us
from zencho.engine.definition.project import Project
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.thinning import thin


def apply_retention(project: Project, archive: Archive, hour: int) -> None:
    """Ages count back from `hour`."""
    keep = project.settings.retention
    rain = {channel.id for channel in project.channels.channels if channel.kind == "rain"}
    steps = {None: keep.day, DAY_US: keep.hour, HOUR_US: keep.minute, 60 * SECOND_US: keep.second}
    for step_us, duration in steps.items():
        if duration:
            thin(archive, hour * HOUR_US - to_us(duration), step_us, rain)
