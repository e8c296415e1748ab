"""Turn the options of `power`, and a pilot if there is one, into the plan of a future study."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pairfn_cli.advice.hints import with_hints
from pairfn_cli.analysis.batch import run_batch
from pairfn_cli.common.arrays import Bools, Floats
from pairfn_cli.common.errors import DataError, require
from pairfn_cli.common.wording import counted
from pairfn_cli.curves.transforms import baseline_times
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.results.collection import Results
from pairfn_cli.results.simulated import Plan
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.settings.checking import check_call
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.recording import recorded
from pairfn_cli.settings.simulation import ModelSettings, PowerSettings, Shape
from pairfn_cli.simulation.choices import chosen_effect, chosen_model, number_list
from pairfn_cli.simulation.engine import Execution
from pairfn_cli.simulation.model import Model, effect_curve
from pairfn_cli.simulation.pilot import Pilot
from pairfn_cli.simulation.power import PowerQuestion, answer_power

_SMALL_PILOT = 30


@dataclass(frozen=True)
class PowerCall:
    """All the settings of one call of `power`."""

    asked: PowerSettings
    model: ModelSettings
    reading: InputSettings
    smoothing: SmoothSettings
    inference: InferenceSettings

    @property
    def sizes(self) -> tuple[int, ...]:
        return number_list("--n", self.asked.n or ["10,20,40"], int)

    def assumed_effect(self) -> tuple[Shape, float] | None:
        """Return the shape and size of the difference that the call states, or None."""
        shaped = self.model.shape is not None or self.model.xi is not None
        if self.asked.effect is not None:
            require(
                not shaped, "Give the difference with --effect, or with --shape and --xi, not both."
            )
            return "constant", self.asked.effect
        if not shaped:
            return None
        shape, size = chosen_effect(self.model)
        return shape, 0.0 if shape == "none" else size

    def read_pilot(self, inputs: Sequence[Dataset]) -> Results[Case]:
        """Check the call and read the pilot, which must give exactly one analysis."""
        check_call("power", self.reading, self.smoothing, self.inference)
        require(
            self.model.changed().keys() <= {"shape", "xi"},
            "--times, --rho, --process and --missing describe the paper's model, which a pilot "
            "file replaces. Drop those options, or drop the pilot file.",
        )
        self.assumed_effect()
        batch = with_hints(run_batch(inputs, self.reading, list), inputs, self.reading)
        require(
            len(batch) == 1 or bool(batch.errors),
            f"{inputs[0].name} gives {len(batch)} analyses, and power plans one at a time. Choose "
            "the outcome with a single --value, the group with --where (in place of --by), and the "
            "comparison with --treatment.",
        )
        return batch

    def plan(self, case: Case | None, execution: Execution) -> Plan:
        """Estimate the power at each size, from the pilot in `case` or from the paper's model."""
        assumed = self.assumed_effect()
        source = self._model_source() if case is None else self._pilot_source(case)
        warnings = () if case is None else notices(case.log, *self.inference.methods)
        curve, wording = self._true_difference(source, case)
        question = PowerQuestion(
            source,
            curve,
            assumed is None,
            self.sizes,
            self.asked.target,
            self.asked.reps,
            self.smoothing,
            self.inference,
        )
        answer = answer_power(question, execution)
        model = None
        if isinstance(source, Model):
            model = f"{source.process}, {source.n_times} times, rho = {source.rho:g}"
        settings = (self.asked, self.model, self.reading, self.smoothing, self.inference)
        return Plan(
            answer.estimates,
            options=recorded(*settings, without=("adjust",)) | {"n": list(self.sizes)},
            target=self.asked.target,
            effect=wording,
            required_n=answer.required_n,
            required_n_range=answer.required_n_range,
            pilot=case.about if case else None,
            warnings=warnings,
            _model=model,
            _levels=f"{self.inference.alternative}, alpha = {self.inference.alpha:g}",
            _search_limit=answer.search_limit if curve.any() else None,
        )

    def _model_source(self) -> Model:
        """Return the paper's model, which stands in for a pilot."""
        check_call("power", self.smoothing, self.inference)
        require(
            self.assumed_effect() is not None,
            "Name a pilot file, or give --effect or --shape to simulate from the paper's model.",
        )
        require(
            self.reading == InputSettings(),
            "Options about the design, the columns or the file need a pilot file. Name one, or "
            "drop those options.",
        )
        return chosen_model(self.model, self.sizes[0])

    def _pilot_source(self, case: Case) -> Pilot:
        """Return the pilot's curves as a source of studies, and warn if there are few."""
        one_curve = self.reading.against is not None or self.reading.circular is not None
        pilot = Pilot.from_curves(case.design.values, case.design.times, one_curve)
        if pilot.n < _SMALL_PILOT:
            variant = "with its effect" if self.assumed_effect() is None else ""
            sd_relative_error = 1.96 / math.sqrt(2 * (pilot.n - 1))
            case.log.warn("small-pilot", variant, n_pairs=pilot.n, doubt=sd_relative_error)
        return pilot

    def _true_difference(self, source: Model | Pilot, case: Case | None) -> tuple[Floats, str]:
        """Return the difference curve that the simulated studies have, and its description."""
        assumed = self.assumed_effect()
        if assumed is None and isinstance(source, Pilot):
            return source.mean_difference, "the pilot's own mean difference curve"
        shape, size = assumed or ("none", 0.0)
        curve = effect_curve(shape, size, source.times)
        wording = f"{shape} difference of size {size:g}"
        if case is not None and (fixed := _times_without_noise(case)).any():
            curve[fixed] = 0
            wording += f", except at {counted(int(fixed.sum()), 'time')} of the baseline"
        return curve, wording


def _times_without_noise(case: Case) -> Bools:
    """Mark the times of the baseline, and any times at which the differences do not vary.

    No effect is added there, because a shift with no noise would be found in every study.
    """
    design = case.design
    baseline = case.settings.baseline
    differences = design.values[1] - design.values[0]
    spread = np.fmax.reduce(differences) - np.fmin.reduce(differences)
    round_off = 1e-12 * max(design.magnitude, float(np.nanmax(np.abs(design.values))))
    fixed: Bools = (spread <= round_off) & ((~np.isnan(differences)).sum(axis=0) > 1)
    fixed |= baseline_times(design.times, baseline, case.curves.scale)
    if fixed.all():
        raise DataError(
            f"{case.about.file}: the pilot's differences vary at no time outside the baseline, so "
            "they say nothing of a future study's noise. Check --baseline and --value."
        )
    return fixed
