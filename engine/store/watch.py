"""What a run has done beside assessing hours, so that a restart neither repeats nor skips it."""

from dataclasses import dataclass

from zencho.core.hours import HOUR_US
from zencho.engine.definition.project import Project
from zencho.engine.store.store import Store


@dataclass(frozen=True)
class LargeEarthquake:
    origin_us: int
    region: str
    magnitude: float
    depth_km: float = float("nan")


def save_extra_assessment(
    store: Store, project: Project, event: LargeEarthquake, now_us: int, mark: int
) -> None:
    store.keep_definition(project)
    row = event.origin_us, event.region, event.magnitude, project.version, now_us, mark
    store.connection.execute("REPLACE INTO extra_assessments VALUES (?, ?, ?, ?, ?, ?)", row)


def assessed_earthquakes(store: Store, after_us: int) -> list[LargeEarthquake]:
    """Returns the earthquakes after this time that have brought an extra assessment."""
    query = "SELECT origin_us, region, magnitude FROM extra_assessments WHERE origin_us > ?"
    return [LargeEarthquake(*row) for row in store.connection.execute(query, (after_us,))]


def waiting_earthquakes(store: Store, last_hour: int) -> list[LargeEarthquake]:
    """Returns the earthquakes that brought an extra assessment, and are in no stored hour yet."""
    rows = store.connection.execute(
        "SELECT origin_us, region, max(magnitude) FROM extra_assessments WHERE origin_us > ?"
        " OR made_us > (SELECT made_us FROM assessments ORDER BY first DESC LIMIT 1)"
        " GROUP BY origin_us, region ORDER BY 3 DESC",
        (last_hour * HOUR_US,),
    )
    return [LargeEarthquake(*row) for row in rows]


def job_hour(store: Store, job: str) -> int | None:
    """Returns the last stored hour for which a job has been done."""
    row = store.connection.execute("SELECT hour FROM jobs WHERE name = ?", (job,)).fetchone()
    return row and int(row[0])


def save_job_hour(store: Store, job: str, hour: int) -> None:
    store.connection.execute("REPLACE INTO jobs VALUES (?, ?)", (job, hour))


def coverage_peaks(store: Store, rule_base: str) -> dict[str, float]:
    """Returns the largest share of each region's rules that has been known under a rule base."""
    query = "SELECT region, coverage FROM coverage_peaks WHERE rule_base = ?"
    return dict(store.connection.execute(query, (rule_base,)))


def save_coverage_peak(store: Store, region: str, rule_base: str, coverage: float) -> None:
    row = region, rule_base, coverage
    store.connection.execute("REPLACE INTO coverage_peaks VALUES (?, ?, ?)", row)


def primary_heartbeat(store: Store) -> str | None:
    """At a standby site: returns the last sound heartbeat of the primary, as JSON."""
    row = store.connection.execute("SELECT heartbeat FROM primary_site").fetchone()
    return row and str(row[0])


def save_primary_heartbeat(store: Store, heartbeat: str) -> None:
    store.connection.execute("REPLACE INTO primary_site VALUES (1, ?)", (heartbeat,))
