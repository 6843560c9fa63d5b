"""A report's plain data as JSON, HTML or Markdown, or through a user's own template."""

import json
import re
import traceback
from dataclasses import asdict
from datetime import tzinfo
from functools import partial
from pathlib import Path

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import to_datetime
from zencho.reports.i18n.language import Language
from zencho.reports.pages import TEMPLATES, render
from zencho.reports.records import Document, microseconds

# An underscore within a word, as in a rule's id, starts no emphasis.
_MARKDOWN = re.compile(r"[\\`*\[\]|#~${]|(?<![^\W_])_|_(?![^\W_])|^[>=]|^[-+](?![\d.])")


def as_json(document: Document) -> str:
    return json.dumps(asdict(document), ensure_ascii=False, allow_nan=False, indent=2) + "\n"


def as_html(document: Document, zone: tzinfo, **drawn: object) -> str:
    """Renders the page of the document's kind. `drawn` is what it shows besides plain data."""
    values = {"report": asdict(document), "local": partial(_local, zone=zone), **drawn}
    return render(f"{document.kind}.html", document.language, **values)


def as_markdown(document: Document, zone: tzinfo) -> str:
    environment = _environment(".md", document, zone)
    environment.loader = jinja2.FileSystemLoader(TEMPLATES)
    environment.globals["_"] = Language(document.language)
    environment.filters["code"] = _code
    return environment.get_template(f"{document.kind}.md.j2").render(asdict(document))


def through_template(document: Document, zone: tzinfo, path: Path) -> str:
    """Renders a user's template, which sees plain data alone: no file and no Python object."""
    suffixes = [suffix for suffix in path.suffixes if suffix not in (".j2", ".jinja", ".jinja2")]
    environment = _environment(suffixes[-1].lower() if suffixes else "", document, zone)
    environment.loader = jinja2.DictLoader({})
    try:
        source = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ZenchoError(Problem("this is not UTF-8. Save it as UTF-8.", Place(path))) from None
    try:
        return environment.from_string(source).render(asdict(document))
    except Exception as error:  # Whatever a template does wrong is its author's to mend.
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename in ("<template>", "<unknown>")]
        message = f"{error}. --json shows all that a template is given."
        if isinstance(error, jinja2.TemplateNotFound):
            message = f'a template cannot read another file. Paste "{error}" in.'
        elif isinstance(error, jinja2.TemplateSyntaxError):
            message = str(error.message)
        place = Place(path, (lines[-1] or 0) if lines else 0)
        raise ZenchoError(Problem(message.replace("..", "."), place)) from None


def _local(time: str | None, zone: tzinfo, form: str = "%Y-%m-%d %H:%M %Z") -> str:
    """Shows a time of the plain data in a zone. It is the templates' filter of this name."""
    return f"{to_datetime(microseconds(time)).astimezone(zone):{form}}" if time else ""


def markdown_text(value: object) -> Markup:
    """Writes a value on one line, escaping all that Markdown or HTML would act on."""
    if isinstance(value, Markup):
        return value
    text = _MARKDOWN.sub(r"\\\g<0>", " ".join(str(value).split()))
    text = re.sub(r"^(\d+)([.)] )", r"\1\\\2", text)
    return Markup(re.sub(r"&(?=#|\w+;)", "&amp;", text).replace("<", "&lt;"))


def _code(text: str) -> Markup:
    plain = " ".join(text.split())
    return markdown_text(plain) if re.search(r"[`|]|<\S[^ ]", plain) else Markup(f"`{plain}`")


def _environment(suffix: str, document: Document, zone: tzinfo) -> jinja2.Environment:
    is_markdown = suffix in (".md", ".markdown")
    environment = ImmutableSandboxedEnvironment(
        autoescape=is_markdown or suffix in (".html", ".htm", ".xml", ".svg"),
        finalize=markdown_text if is_markdown else None,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["local"] = lambda time, *form: _local(time, zone, *form)
    environment.filters["number"] = Language(document.language).number
    return environment
