"""Let commands share groups of options, which Typer alone would have each one spell out."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

Built = TypeVar("Built")


class Group:
    """Marks `name: Annotated[Settings, Group(build)]`: the parameters of `build` become options."""

    def __init__(self, build: Callable[..., object]) -> None:
        self.build = with_groups(build)
        self.options = inspect.signature(self.build).parameters


def with_groups(function: Callable[..., Built]) -> Callable[..., Built]:
    """The function with its groups spread out into plain options."""
    groups: dict[str, Group] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(function).parameters.items():
        marker = getattr(parameter.annotation, "__metadata__", [None])[0]
        if isinstance(marker, Group):
            groups[name] = marker
            parameters += marker.options.values()
        else:
            parameters.append(parameter)

    @wraps(function)
    def spread(**given: Any) -> Built:
        built = {
            name: group.build(**{option: given.pop(option) for option in group.options})
            for name, group in groups.items()
        }
        return function(**given, **built)

    keywords = [one.replace(kind=inspect.Parameter.KEYWORD_ONLY) for one in parameters]
    spread.__dict__["__signature__"] = inspect.Signature(keywords)
    spread.__annotations__ = {one.name: one.annotation for one in parameters}
    return spread
