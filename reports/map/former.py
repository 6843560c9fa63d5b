"""The regions that stored hours had, and that the project has since lost or given another id."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

from zencho.core.hours import Hours
from zencho.engine.definition.setup import Setup
from zencho.engine.results.findings import Findings
from zencho.engine.results.stored import StoredFindings
from zencho.regions.region import Region
from zencho.regions.region_set import RegionSet


def former_regions(findings: Findings) -> Iterator[tuple[Region, Hours]]:
    """Yields each such region with each span of hours that had it, in order of time."""
    if not isinstance(findings, StoredFindings):
        return
    project, store = findings.project, findings.store
    for version, run in groupby(store.assessments(findings.hours), lambda made: made.setup):
        if version and version != project.setup_version:
            made = list(run)
            hours = Hours(made[0].hours.first, made[-1].hours.last)
            regions = _regions_in(store.setup_text(version))
            yield from ((region, hours) for region in regions if region.id not in project.regions)


def shown_regions(findings: Findings) -> RegionSet:
    """Returns today's regions in their order, and then each former one as it last was."""
    former = {region.id: region for region, _ in former_regions(findings)}
    return RegionSet([*findings.project.regions, *former.values()])


@lru_cache(64)
def _regions_in(setup_text: str) -> RegionSet:
    # Not from the project of that time, which cannot be built once a plug-in has gone.
    return Setup.from_json(setup_text).regions
