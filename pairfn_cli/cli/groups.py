"""Let commands share groups of options, which Typer alone would have each one spell out."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import Field, fields
from functools import wraps
from typing import Annotated, Any, TypeVar

import typer

from pairfn_cli.common.shell import flag_of, keyword_of
from pairfn_cli.settings.options import Option, Options

Built = TypeVar("Built")


class Group:
    """Marks `name: Annotated[Settings, Group(build)]`: the parameters of `build` become options."""

    def __init__(self, build: Callable[..., object]) -> None:
        self.build = with_groups(build)
        self.options = inspect.signature(self.build).parameters


class Fields(Group):
    """A group of options made from the fields of some settings.

    Options in `without` do not exist in the command. Options in `hidden` are left out of its help
    but still parsed, so that a refusal can say why they do not apply.
    """

    def __init__(
        self,
        settings: type[Options],
        build: Callable[[Mapping[str, Any]], object] | None = None,
        without: Collection[str] = (),
        hidden: Collection[str] = (),
    ) -> None:
        self.build = lambda **given: (build or settings.of)(given)
        parameters = (
            _parameter(entry, entry.name in hidden)
            for entry in fields(settings)
            if entry.name not in without
        )
        self.options = inspect.Signature(list(parameters)).parameters


def _parameter(entry: "Field[Any]", hidden: bool) -> inspect.Parameter:
    """Return the parameter from which Typer makes this field's option."""
    option: Option = entry.metadata["option"]
    kind: Any = entry.type
    default = entry.default
    if option.parse:  # Typer passes the text on, and the settings parse it
        kind = list[str] | None if isinstance(default, tuple) else str | None
        default = None
    declared = typer.Option(
        flag_of(entry.name),
        metavar=option.metavar,
        help=f"{option.help} You can repeat this option." if option.repeats else option.help,
        rich_help_panel=option.section,
        hidden=hidden,
    )
    return inspect.Parameter(
        keyword_of(entry.name),
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, declared],
    )


def with_groups(function: Callable[..., Built]) -> Callable[..., Built]:
    """Return the function with each group of its parameters replaced by the group's options."""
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

    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    spread.__dict__["__signature__"] = inspect.Signature(keywords)
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread
