"""How the curves are gathered for the mixed model, which uses every observed value."""

from dataclasses import dataclass, fields

from pairfn_cli.settings.reading import InputSettings


@dataclass(frozen=True, kw_only=True)
class EveryValue(InputSettings):
    """The same options, but a curve with no pair and the times before --window are kept."""

    compares = False

    @property
    def keeps_earlier_times(self) -> bool:
        return True

    @classmethod
    def like(cls, settings: InputSettings) -> "EveryValue":
        return cls(**{entry.name: getattr(settings, entry.name) for entry in fields(settings)})
