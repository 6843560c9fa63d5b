"""The help of an option is the docstring under it, which is looked up only when it is wanted.

Pydantic can do this as each class is made, but reading the source then slows every command.
"""

import ast
import inspect
import textwrap
from itertools import pairwise

from pydantic import BaseModel

from zencho.core.documents import models_in


def add_help(model: type[BaseModel]) -> None:
    """Fills in the `description` of the model's fields, and of the models within them."""
    written: dict[str, str] = {}
    for owner in reversed(model.__mro__):
        if issubclass(owner, BaseModel) and owner is not BaseModel:
            written |= _docstrings(owner)
    for name, field in model.model_fields.items():
        field.description = field.description or written.get(name)
        for inner in models_in(field.annotation):
            add_help(inner)
    model.model_rebuild(force=True)


def _docstrings(owner: type) -> dict[str, str]:
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0]
    except (OSError, TypeError, SyntaxError):  # It was made without a file, as in a notebook.
        return {}
    docstrings = {}
    for statement, following in pairwise(getattr(definition, "body", [])):
        match statement, following:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                docstrings[name] = inspect.cleandoc(text)
    return docstrings
