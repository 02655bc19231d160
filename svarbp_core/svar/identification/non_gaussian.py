"""What the schemes that rest on non-Gaussian shocks have in common."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.svar.identification.directions import ANGLE, UNKNOWN, WIDEST, direction_errors
from svarbp_core.svar.identification.estimate import FittedRegime
from svarbp_core.svar.identification.shape import Shape
from svarbp_core.svar.identification.signs import LabelledBySigns
from svarbp_core.text import listed


class NonGaussian(LabelledBySigns):
    statistical = True
    feature: ClassVar[str] = "excess kurtosis"  # or skewness: all shocks but one must have it

    def gaussian_looking(self, shape: Shape) -> list[int]:
        return shape.gaussian_looking(self.feature)

    def direction_errors(self, shocks: Floats) -> Floats:
        return direction_errors(shocks, skewed=self.feature == "skewness")

    def strength(self, regime: FittedRegime) -> tuple[str, Floats, Booleans]:
        """The one rule behind the cursor's marks, the choice of a scheme and the warning."""
        widths = self.direction_errors(regime.shocks)
        if widths.min() <= WIDEST:  # but a rotation that was fitted to noise flatters its own error
            gaussian = self.gaussian_looking(Shape.of(regime.shocks))
            widths[gaussian * (len(gaussian) > 1)] = UNKNOWN
        return ANGLE, widths, widths > WIDEST

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterator[str]:
        weak = np.flatnonzero(self.strength(regime)[2]).tolist()
        gaussian = self.gaussian_looking(Shape.of(regime.shocks))
        if not weak:
            return
        if gaussian == weak:
            cause = (
                f"look Gaussian (no clear {self.feature}), so the data can hardly tell them apart"
            )
        else:
            cause = (
                "are too close to Gaussian, or too dependent, for the data to tell them apart: "
                f"their directions are not known to within {WIDEST:g}°"
            )
        yield (
            f"Weak identification from {regime.span}: {listed([names[i] for i in weak])} {cause}. "
            "Do not interpret them; try another moment set or a scheme with restrictions."
        )
