"""What is said of one equation."""

from dataclasses import dataclass, field
from typing import Literal

from svarbp_core.arrays import Floats
from svarbp_core.inference.result import Record

Shape = Literal["stable", "sudden", "gradual", "recurring", "unclear"]
PRIOR: dict[Shape, float] = {"stable": 1 / 2, "sudden": 1 / 6, "gradual": 1 / 6, "recurring": 1 / 6}
NAMED_FROM = 0.8  # the posterior probability, which is odds of four to one
# In a shorter sample, regimes one standard deviation apart often look like a more persistent VAR.
FEWEST_FOR_STABLE = 500


@dataclass(frozen=True)
class EquationShape(Record):
    """How the mean and dynamics of one equation changed, if they did.

    Attributes
    ----------
    series : str
        The series that the equation explains.
    shape : str
        stable, sudden, gradual or recurring, if its probability is at least 80%; or else unclear.
        It is not stable in fewer than 500 periods, or if the search found a change in it.
    evidence : dict
        The log Bayes factor of each of the four against stability.
    probabilities : dict
        Their posterior probabilities, if stability and a change are equally likely beforehand,
        and so are the three shapes of a change.
    description : str
        The same in a sentence.
    found : tuple of str
        The dates of the changes that `find_changes` found in this equation.
    breaks : tuple of str
        The likeliest dates if the change was sudden.
    qll, p_value : float
        Elliott and Müller's test of stability against any of these, under the volatility path.
    quantity : str
        The part of the equation that changed most.
    paths : dict
        Its value at each date under each of the four.
    """

    series: str
    shape: Shape
    evidence: dict[Shape, float]
    probabilities: dict[Shape, float]
    description: str
    found: tuple[str, ...]
    breaks: tuple[str, ...]
    qll: float
    p_value: float
    quantity: str
    paths: dict[Shape, Floats] = field(repr=False)
