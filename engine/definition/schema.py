"""The keys of the project file and of rule files."""

import re
from datetime import UTC, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, WithJsonSchema, field_validator

from zencho.core.hours import hour_count
from zencho.core.options import Delay, Duration, Names, OneOrMany, Options, ProjectPath, Zone
from zencho.engine.definition.notify_options import Cap, Notify
from zencho.engine.definition.scoring_options import Budget, ProbabilityTable
from zencho.observations.feeds.registry import CatalogEntry, SeriesEntry
from zencho.observations.sources import Silence
from zencho.processors.corrections.options import Correction

_TILE_URL = re.compile(r"https?://(\{s\}\.)?[\w.-]+(:\d+)?/\S*", re.ASCII)
ExpressionText = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if isinstance(value, bool) else value),
    WithJsonSchema({"type": ["string", "number", "boolean"]}),
]
Entries = Annotated[tuple[Any, ...], BeforeValidator(lambda value: value or ())]
"""A list whose entries are checked one by one, after included files have been merged."""
LOCATED = Path(".zencho", "located")
"""Where the events that are found in waveforms are kept, within the project."""


class Watch(Options):
    """How `zencho run --watch` keeps time."""

    wait: Delay = timedelta(minutes=2)
    """How long after each hour to wait for its data before assessing it."""
    magnitude: float = 5.0
    """An earthquake this large in a region brings an extra assessment at once."""

    @property
    def allowed_lag_hours(self) -> int:
        """How far the last stored hour may lag the clock while the watch counts as up to date."""
        return 2 + max(0, hour_count(self.wait) - 1)


class Waveforms(Options):
    """Seismograms, in which a run finds earthquakes."""

    path: ProjectPath
    """A folder, or a pattern, of WIN, WIN32, miniSEED or SAC files."""
    stations: Annotated[tuple[ProjectPath, ...], OneOrMany]
    """StationXML, a WIN channel table, or CSV of `station,latitude,longitude,elevation_m`."""
    model: ProjectPath
    """The layers, as CSV of `top_km,vp,vs`."""
    timezone: Zone | None = None
    """The zone of the clocks in WIN files. Default: the project's."""
    silent_after: Silence = "auto"
    """With no newer data than this from three stations, a health alarm begins. `auto` is 15min."""


class Retention(Options):
    """How long the archive keeps the samples of series, by their step. Default: for ever."""

    second: Duration | None = None
    """After this long, samples give way to one value a minute."""
    minute: Duration | None = None
    """After this long, they give way to one value an hour."""
    hour: Duration | None = None
    """After this long, they give way to one value a day."""
    day: Duration | None = None
    """After this long, they are deleted."""


class Tiles(Options):
    """A tile server to draw under the map. Every reader's browser then asks it for tiles."""

    url: str
    """Its address, with `{z}`, `{x}` and `{y}`."""
    credit: str = ""
    """The credit that its terms ask for, as plain text."""

    @field_validator("url")
    @classmethod
    def _is_template(cls, url: str) -> str:
        names = set(re.findall(r"\{(.*?)\}", url)) - {"s", "r"}
        if not _TILE_URL.fullmatch(url) or names not in ({"z", "x", "y"}, {"z", "x", "-y"}):
            raise ValueError('Write it as "https://tiles.example/{z}/{x}/{y}.png".')
        return url


class ParameterEntry(Options):
    """A processor, followed by its options."""

    model_config = ConfigDict(extra="allow")

    processor: str
    """Its name, as `zencho processors` lists them."""
    by_region: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Other options for the regions with this id or tag. An id wins over a tag."""
    enabled: bool = True
    """false drops an included parameter."""


class RuleEntry(Options):
    """A condition that counts toward an index while it holds."""

    id: str = Field(min_length=1)
    """Its name in results, and in other rules as `rule.<id>`."""
    title: str = ""
    """What it means, in a few words, for whoever is woken by it."""
    title_ja: str = ""
    """The title in Japanese, for `language: ja`."""
    when: ExpressionText
    """The condition."""
    unless: ExpressionText | None = None
    """A veto, which acts only when it is known to be true."""
    for_: Delay = Field(timedelta(hours=1), alias="for")
    """How long the condition must hold before the rule fires."""
    keep: Delay = timedelta(0)
    """How long it goes on firing afterwards, at its last grade."""
    index: str | None = None
    """The index that it adds to."""
    weight: float = 1.0
    """How much it adds, times its grade."""
    grade: ExpressionText | None = None
    """An expression from 0 to 1 that scales the weight."""
    regions: Names | None = None
    """The ids or tags of the regions that it is for. Default: all."""
    stale_after: Delay = timedelta(days=1)
    """How long it may fire on without data before a person is asked about it."""
    source: str = ""
    """The paper or the experience that it comes from."""
    false_alarms: Names = ()
    """Harmless things that are known to fire it."""
    skill: str = ""
    """What scoring it on history has shown, or that it has shown nothing."""
    calibrate: Budget | None = None
    """A threshold of `when` for `zencho calibrate` to set, and its budget of false alarms."""
    false_alarms_ja: Names = ()
    """The same in Japanese."""
    enabled: bool = True
    """false drops an included rule."""


class LevelEntry(Options):
    """One rung of the escalation ladder."""

    level: str = Field(min_length=1)
    """Its name."""
    when: ExpressionText
    """The condition that sets it. It may read `index.<name>`."""
    release: ExpressionText | None = None
    """The condition that clears it. Default: not `when`."""
    hold: Delay = timedelta(hours=1)
    """How long `release` must hold before the level is cleared."""
    confirm: bool = False
    """Whether it is only proposed until a person confirms it."""


class RuleFile(Options):
    """A file under `include:`, or a pack."""

    include: Annotated[Names, BeforeValidator(lambda value: value or ())] = ()
    """Rule files, and packs such as `builtin:seismicity@1`. A rule file may include packs only."""
    parameters: dict[str, Any] | None = None
    """What to compute, by name."""
    indices: Names | None = None
    """The names of the anomaly indices. Default: those that the rules name."""
    rules: Entries = ()
    """The rules."""
    escalation: Entries = ()
    """The levels, lowest first. It replaces an included ladder."""
    tests: Entries = ()
    """Cases for `zencho test`."""


class ProjectFile(RuleFile):
    """zencho.yaml."""

    name: str = ""
    """What reports call the project. Default: its folder's name."""
    timezone: Zone = Field(default_factory=lambda: UTC)
    """The zone of times that carry none, and of times shown to people."""
    display_timezone: Zone | None = None
    """Another zone for times shown to people."""
    language: Literal["en", "ja"] = "en"
    """The language of the map, the reports and the messages: English or Japanese."""
    regions: Any
    """A YAML or GeoJSON file, `builtin:kanto-tokai`, or the list itself."""
    catalog: Annotated[tuple[CatalogEntry, ...], OneOrMany] = ()
    """Earthquake catalogues."""
    waveforms: Waveforms | None = None
    """Seismograms, whose earthquakes count until one of the catalogues has them."""
    channels: ProjectPath | None = None
    """The channel table."""
    series: Annotated[tuple[SeriesEntry, ...], OneOrMany] = ()
    """Files of station series."""
    corrections: Annotated[tuple[Correction, ...], OneOrMany] = ()
    """What to remove from the series before they are assessed."""
    plugins: Annotated[tuple[ProjectPath, ...], OneOrMany] = ()
    """Python files that define processors of your own."""
    probability: ProbabilityTable | None = None
    """The table from index to probability, which `zencho calibrate` writes."""
    watch: Watch = Field(default_factory=Watch)
    """How `run --watch` keeps time."""
    retention: Retention = Field(default_factory=Retention)
    """How long the archive keeps samples."""
    tiles: Tiles | None = None
    """A tile server for the map. By default it has only its own coastline, and needs no network."""
    notify: Notify = Field(default_factory=Notify)
    """Who is told of what, and how."""
    cap: Cap = Field(default_factory=Cap)
    """How CAP messages are marked."""
