"""What the API answers about the stored history. docs/http.md describes each."""

import io
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import numpy as np
from starlette.responses import Response

from zencho.core.errors import ZenchoError, suggest
from zencho.core.hours import HOUR_US, Hours, format_hour, hour_at_or_after
from zencho.core.options import parse_instant
from zencho.engine.definition.project import Project
from zencho.engine.explanation.verdict import explain
from zencho.engine.results.stored import StoredFindings
from zencho.engine.results.tracks import Track
from zencho.observations.catalog import NOT_EXISTING, Catalog
from zencho.reports import exports
from zencho.reports.drawing.footprints import regions_geojson
from zencho.reports.explanation import events_data, explanation_data
from zencho.reports.map.former import shown_regions
from zencho.reports.map.layers import page_path
from zencho.reports.messages.decision_data import decision_data

MOST_HOURS = 366 * 24
MOST_EVENTS = 50_000
_DEFAULT_US = 7 * 24 * HOUR_US


class BadQueryError(Exception):
    pass


def json_response(data: object, media_type: str = "application/json") -> Response:
    return Response(json.dumps(data, separators=(",", ":"), allow_nan=False), media_type=media_type)


@dataclass(frozen=True)
class Asked:
    findings: StoredFindings
    reports: Path
    given: Mapping[str, str]

    def instant(self, name: str, *, end: bool = False) -> int:
        try:
            return parse_instant(self.given[name], self.findings.project.settings.timezone, end=end)
        except ValueError as error:
            raise BadQueryError(f"{name}: {error}") from None

    def region(self, project: Project | None = None) -> str:
        try:
            return (project or self.findings.project).region_id(self.given.get("region", ""))
        except ZenchoError as error:
            raise BadQueryError(str(error)) from None

    @property
    def span_us(self) -> tuple[int, int]:
        """From `from` to `to`, both included, and never past the last stored hour."""
        last = self.findings.hours.last
        end = last * HOUR_US
        if "to" in self.given:
            end = min(end, self.instant("to", end=True))
        start = self.instant("from") if "from" in self.given else end - _DEFAULT_US + 1
        if not 0 <= end - start <= MOST_HOURS * HOUR_US:
            raise BadQueryError(
                f"from must be before to, and within {MOST_HOURS:,} hours of it. The last stored "
                f"hour is {format_hour(last)}."
            )
        return start, end


@dataclass(frozen=True)
class Query:
    answer: Callable[[Asked], Response]
    takes: tuple[str, ...] = ()
    observes: bool = False
    """Whether it reads observations, and so waits its turn."""

    def check(self, given: Mapping[str, str]) -> None:
        for name in given:
            if name not in self.takes:
                raise BadQueryError(f'there is no parameter "{name}". {suggest(name, self.takes)}')


def _regions(asked: Asked) -> Response:
    return json_response(regions_geojson(asked.findings), "application/geo+json")


def _incidents(asked: Asked) -> Response:
    listed = []
    for incident in asked.findings.incidents:
        page = f"incidents/{incident.id}.html"
        changes = [
            {"time": format_hour(change.hour), "level": change.after, "proposed": change.proposed}
            for change in incident.changes
        ]
        report = quote(page) if page_path(asked.reports, page) else None
        outline = incident.data(asked.findings.project.rulebase)
        listed.append(outline | {"changes": changes, "report": report})
    return json_response(listed)


def _levels(asked: Asked) -> Response:
    out = io.StringIO()
    exports.write_levels(out, asked.findings.history.changes)
    return Response(out.getvalue(), media_type="text/csv")


def _decisions(asked: Asked) -> Response:
    return json_response([decision_data(decision) for decision in asked.findings.decisions.all])


def _indices(asked: Asked) -> Response:
    if (region := asked.given.get("region", "")) not in shown_regions(asked.findings):
        region = asked.region()
    (start, end), findings = asked.span_us, asked.findings
    if not (hours := Hours(hour_at_or_after(start), end // HOUR_US)):
        raise BadQueryError("there is no whole hour between from and to.")

    def series(kind: Track) -> dict[str, list[float | None]]:
        names = findings.project.rulebase.indices
        dense = (findings.history.read(kind.of(name), (region,), hours).dense for name in names)
        columns = (
            [None if math.isnan(x) else x for x in values[:, 0].tolist()] for values in dense
        )
        return dict(zip(names, columns, strict=True))

    times = [format_hour(hour) for hour in range(hours.first, hours.last + 1)]
    found = {"time": times, "indices": series(Track.INDEX), "coverage": series(Track.COVERAGE)}
    return json_response({"region": region} | found)


def _explanation(asked: Asked) -> Response:
    findings, hours = asked.findings, asked.findings.hours
    hour = asked.instant("at") // HOUR_US if "at" in asked.given else hours.last
    if hour not in hours:
        stored = f"{format_hour(hours.first)} to {format_hour(hours.last)}"
        raise BadQueryError(f"at: the stored hours run from {stored}.")
    verdict = explain(findings, asked.region(findings.under(hour).project), hour)
    changed = findings.project.version not in findings.rule_bases(Hours(hour, hour))
    return json_response(explanation_data(verdict) | {"rules_changed": changed})


def _selected(asked: Asked) -> Catalog:
    (start, end), inputs = asked.span_us, asked.findings.inputs
    events = inputs.catalog
    if "region" in asked.given:
        events = events[inputs.rows(asked.region())]
    during = (events.origin_us >= start) & (events.origin_us <= end)
    events = events[during & (events.type != NOT_EXISTING)]
    if "min_magnitude" in asked.given:
        try:
            least = float(asked.given["min_magnitude"])
        except ValueError:
            least = math.nan
        if math.isnan(least):
            raise BadQueryError("min_magnitude must be a number.")
        events = events[events.magnitude >= least]
    if len(events) > MOST_EVENTS:
        raise BadQueryError(
            f"{len(events):,} events are over the limit of {MOST_EVENTS:,}. Take a shorter span, "
            "a region or a min_magnitude."
        )
    return events


def _events_geojson(asked: Asked) -> Response:
    events, features = _selected(asked), []
    names = ("magnitude_type", "type", "status", "place")
    words = np.column_stack([getattr(events, name) for name in names]).tolist()
    for properties, texts in zip(events_data(events), words, strict=True):
        point = [properties.pop("longitude"), properties.pop("latitude")]
        properties |= {name: text or None for name, text in zip(names, texts, strict=True)}
        geometry = {"type": "Point", "coordinates": point}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return json_response(
        {"type": "FeatureCollection", "features": features}, "application/geo+json"
    )


def _events_csv(asked: Asked) -> Response:
    out = io.StringIO()
    exports.write_catalog(out, _selected(asked))
    return Response(out.getvalue(), media_type="text/csv")


_OF_EVENTS = ("from", "to", "region", "min_magnitude")
QUERIES = {
    "regions.geojson": Query(_regions),
    "incidents": Query(_incidents),
    "levels.csv": Query(_levels),
    "decisions": Query(_decisions),
    "indices": Query(_indices, ("region", "from", "to")),
    "explain": Query(_explanation, ("region", "at"), observes=True),
    "events.geojson": Query(_events_geojson, _OF_EVENTS, observes=True),
    "events.csv": Query(_events_csv, _OF_EVENTS, observes=True),
}
