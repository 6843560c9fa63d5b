"""What `report` and `bulletin` share: the form of the document, and where it goes."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from zencho.commands.options import PATH, json_option

if TYPE_CHECKING:
    from zencho.reports.records import Document

Command = TypeVar("Command", bound=Callable[..., None])
_FORMS = {".html": "html", ".htm": "html", ".md": "markdown", ".json": "json"}


def document_options(command: Command) -> Command:
    options = [
        click.option(
            "--format",
            "form",
            type=click.Choice(["html", "markdown", "json"]),
            help="Default: as the name of --out ends, or else markdown.",
        ),
        click.option("--out", type=PATH, metavar="FILE", help="Default: standard output."),
        click.option("--language", type=click.Choice(["en", "ja"]), help="Default: the project's."),
        click.option("--template", type=PATH, metavar="FILE", help="A Jinja template of your own."),
        json_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


@dataclass(frozen=True)
class Output:
    form: str | None
    out: Path | None
    template: Path | None
    as_json: bool

    def __post_init__(self) -> None:
        if sum(map(bool, (self.form, self.template, self.as_json))) > 1:
            raise click.UsageError("give only one of --format, --json and --template.")
        if self.out and self.template and self.out.resolve() == self.template.resolve():
            raise click.UsageError("--out would overwrite the template. Give another name.")
        if self.out and not self.template and self._chosen is None:
            raise click.UsageError("end --out in .html, .md or .json, or give --format.")

    @property
    def _chosen(self) -> str | None:
        by_name = _FORMS.get(self.out.suffix.lower()) if self.out else "markdown"
        return "json" if self.as_json else self.form or by_name

    def write(self, data: Callable[[], "Document"], page: Callable[[], str], zone: tzinfo) -> None:
        """Writes the document in the chosen form. Only the `data` or `page` it needs is made."""
        from zencho.reports import forms

        if self.template:
            text = forms.through_template(data(), zone, self.template)
        elif self._chosen == "html":
            text = page()
        elif self._chosen == "json":
            text = forms.as_json(data())
        else:
            text = forms.as_markdown(data(), zone)
        if self.out is None:
            click.echo(text, nl=False)
        else:
            self.out.parent.mkdir(parents=True, exist_ok=True)
            self.out.write_text(text, encoding="utf-8")
            click.echo(f"Wrote {self.out}")
