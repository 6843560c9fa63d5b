"""What a processor may offer besides its values: report sections, a watch job, surfaces on the map.

The processor decides what there is to show, and when. It gives plain data, which reports/ words
and draws by its type: a `Section`, or a built-in's richer result.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

from zencho.core.arrays import FloatArray
from zencho.core.errors import FatalError, Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Processor
from zencho.processors.registry import failure_place

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MessageKind = Literal["earthquake", "fault", "health"]
Feature = Mapping[str, object]
"""A GeoJSON feature, with the properties that docs/map.md lists."""
Plate = tuple[tuple[float, float, float, float], Callable[[FloatArray, FloatArray], FloatArray]]
"""A surface: its west, south, east and north, and its depth in km by longitude and latitude."""


@dataclass(frozen=True)
class Section:
    """A part of a report, a page, or a message. Its text is shown as text, never as HTML."""

    title: str
    sentences: Sequence[str] = ()
    table: Sequence[Sequence[object]] = ()
    """Rows of cells. The first row holds the headings."""
    draw: "Callable[[Figure], object] | None" = None
    """Draws on the empty Matplotlib figure that it is given."""
    ja: "Section | None" = None
    """What stands in its place for a reader of Japanese."""


class WatchView(Protocol):
    """What a processor's job can see and do in one cycle of a live run.

    Ids and names belong to the job's parameter, so two parameters may use the same ones.
    """

    parameter: str
    """The name of the parameter that the job runs for."""
    now_us: int
    """The cycle's time, by the clock."""
    assessed_us: int
    """How far to look: `now_us`, or less while a run works through past hours."""

    @property
    def inputs(self) -> Inputs:
        """All the observations that have arrived."""

    @property
    def folder(self) -> Path:
        """A folder for what the job must remember between cycles."""

    def warn(self, problem: Problem | str) -> None:
        """Writes a warning to the log."""

    def publish(self, name: str, content: object, features: Iterable[Feature] = ()) -> Path:
        """Writes a page and a layer of the map, in place of any of that name. Returns the page."""

    def tell(
        self,
        message_id: str,
        content: object,
        *,
        kind: MessageKind = "earthquake",
        region: str | None = None,
        page: Path | None = None,
    ) -> bool:
        """Sends a message to the routes that take this kind and region, once for each id.

        Each route gets it in its own language. With a `page`, it ends with `notify.link` and the
        page's path. Returns whether the id was new.
        """


@dataclass(frozen=True)
class Offers:
    """The optional members of a processor's class. docs/plugins.md describes each.

    `Processor` does not define them, since that would forbid an option of the same name.
    """

    report_sections: Callable[[Inputs, tuple[str, ...], Hours], Iterable[object]] | None = None
    """What to add to the report of an incident, given its region's subjects and its hours."""
    watch_job: Callable[[WatchView], None] | None = None
    """Runs in each cycle of a live run, after the assessment."""
    job_name: str = ""
    """What an alarm calls the job. Default: "parameter NAME"."""
    job_folder: str = "processors"
    """The job's folder is .zencho/JOB_FOLDER/PARAMETER."""
    map_surfaces: Callable[[Inputs], Iterable[Plate]] | None = None
    """The plate surfaces that its cells lie on, for the map's depth section."""

    @classmethod
    def of(cls, processor: Processor) -> "Offers":
        # An option is an attribute of the instance alone, so it is not taken for an offer.
        names = [field.name for field in fields(cls) if hasattr(type(processor), field.name)]
        return cls(**{name: getattr(processor, name) for name in names})


@contextmanager
def offer_errors(is_plugin: bool) -> Iterator[None]:
    """Turns whatever an offer raises into a `ZenchoError`, at the plug-in's line if there is one.

    What a plug-in prints goes to stderr, since it would land among the results.
    """
    try:
        with redirect_stdout(sys.stderr) if is_plugin else nullcontext():
            yield
    except FatalError:
        raise
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, ZenchoError | OSError) else repr(error)
        raise ZenchoError(Problem(cause, failure_place(error))) from error
