import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from labstair.base import FieldError

P = ParamSpec("P")
T = TypeVar("T")


def naming_arguments(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate a function so that a refused value is blamed on the keyword argument that held it."""

    @functools.wraps(function)
    def called(*given: P.args, **named: P.kwargs) -> T:
        try:
            return function(*given, **named)
        except FieldError as error:
            if error.key in inspect.signature(function).parameters:
                error.name_as_setting()
            raise

    return called
