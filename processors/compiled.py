"""Loops that numba compiles on first use, so that loading a project does not import it."""

from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(loop: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Like `numba.njit(cache=True)`, but one such function cannot call another."""

    @cache
    def kernel() -> Callable[Arguments, Result]:
        import numba

        return numba.njit(cache=True, error_model="numpy")(loop)

    @wraps(loop)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return kernel()(*args, **kwargs)

    return call
