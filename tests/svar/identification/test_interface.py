"""Toy schemes that live in this file alone, and reach the results with no change elsewhere."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.designs import base_regime, design_d
from svarbp_core import InputError
from svarbp_core.cli.flags import _is_list
from svarbp_core.execution import IN_PROCESS
from svarbp_core.export.table import Table
from svarbp_core.inference.literature import Work
from svarbp_core.svar.identification.estimate import Estimate, completed
from svarbp_core.svar.identification.options import SchemeOptions, series_field
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.sets import DrawnSet, SetScheme
from svarbp_core.svar.identification.table import SCHEMES, combined_options
from svarbp_core.svar.methods import methods_text
from svarbp_core.svar.model import build_model
from svarbp_core.svar.regimes.result import regimes_of
from svarbp_core.svar.settings import Specification

TOY = Work("Toy (2000)", "Toy, A. (2000). One column.")


class SignalOptions(SchemeOptions):
    signal: str | None = series_field("A noisy measure of the shock", "outside")


class OneColumn(Scheme):
    name, title, description = "one-column", "One column", "From a signal."
    Options, references = SignalOptions, (TOY,)
    resampling, resamples_further, pivots = "block", True, (1,)

    def method(self):
        return f"by {self.options.signal}, as in {TOY}"

    def further(self, series):
        return series[[self.options.signal]]

    def given_slopes(self, reduced):
        known = ~np.isnan(reduced.further[:, 0])
        if not known.any():
            return Estimate.unidentified(reduced)
        column = reduced.residuals[known].T @ reduced.further[known]
        size = np.sqrt(column.T @ np.linalg.solve(reduced.covariance, column))
        return Estimate.partial(reduced, column / size)

    def cautions(self, regime, names):
        return [] if regime.estimate.identified else [f"No signal from {regime.span}."]

    def details(self, regime, request):
        return {"signals": int(np.isfinite(regime.design.further).sum())}

    @classmethod
    def tables(cls, fit):
        yield Table("Signals", ["Count"], [[regime["signals"]] for regime in fit["regimes"]])


class AnyRise(SetScheme):
    name, title, description = "any-rise", "Any rise", "Every shock that raises the first series."
    pivots = (0,)

    def method(self):
        return "by one sign"

    def given_slopes(self, reduced):
        return Estimate.of(reduced.coefficients, np.linalg.cholesky(reduced.covariance))

    def draw(self, posterior, count, random):
        coefficients, covariances = posterior.draw(random, count)
        turn = random.standard_normal((count, posterior.design.n, 1))
        turn *= np.sign(turn[:, :1]) / np.linalg.norm(turn, axis=1, keepdims=True)
        impacts = completed(np.linalg.cholesky(covariances) @ turn, covariances)
        return DrawnSet(np.concatenate([coefficients, impacts], axis=-1))


class ToySpecification(Specification, combined_options([OneColumn, AnyRise])):
    pass


@pytest.fixture(autouse=True)
def _listed(monkeypatch):
    for scheme in (OneColumn, AnyRise):
        monkeypatch.setitem(SCHEMES, scheme.name, scheme)


def fit(data, breaks, **settings):
    return regimes_of(build_model(data, ToySpecification.checked(**settings)), breaks, IN_PROCESS)


def with_signal(length, first):
    """Design D, and its second shock from row `first` on."""
    data, truth = design_d(0, length=length), base_regime()
    y = data.to_numpy()
    errors = y[2:] - y[1:-1] @ truth.lag_1.T - y[:-2] @ truth.lag_2.T
    shock = pd.Series(np.linalg.solve(truth.impact, errors.T)[1], data.index[2:])
    return data.assign(signal=shock.loc[first:])


@pytest.mark.parametrize("draws", [0, 49])
def test_a_scheme_may_read_a_series_with_gaps_and_give_one_column(draws):
    data, settings = with_signal(3000, 1501), {"scheme": "one-column", "signal": "signal"}
    found = fit(data, ["1000"], horizon=3, draws=draws, **settings)
    blind, seen = found.regimes
    assert (found.variables, found.shocks) == (("y1", "y2", "y3"), ("y2 shock",))
    assert_allclose(seen.irf[..., 0], base_regime().responses(3)[..., 1], atol=0.08)
    assert 0.01 < (seen.irf_upper - seen.irf_lower).mean() < 0.2  # so the signal kept its errors
    assert_allclose(seen.fevd[0, :, 0], [0.09 / 1.13, 1 / 1.25, 0.25 / 1.34], atol=0.05)
    assert np.isnan(blind.irf).all() and "No signal from 3 to 1000." in found.warnings
    assert found.comparisons[0].tests == ()
    table = found.history_table()
    assert list(table["y1"]) == ["baseline", "y2 shock", "other shocks"]
    assert_allclose(table.T.groupby(level=0).sum().T, data.iloc[2:, :3], atol=1e-9)
    plain = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (plain["regimes"][1]["signals"], seen.signals) == (1500, 1500)
    assert "Signals" in found.summary()
    search = {"breaks": ["1000"], "procedure": "given", "date_set": None}
    text, works = methods_text(ToySpecification.checked(**settings), 2, search, plain)
    assert "identified by signal, as in Toy (2000)" in text and TOY.entry in works


def test_a_unit_impact_and_the_labels_apply_to_the_identified_shocks():
    data, settings = with_signal(300, 1), {"scheme": "one-column", "signal": "signal"}
    found = fit(data, ["150"], shock_size="unit", flip=[1], shock_names=["mine"], **settings)
    assert found.regimes[0].irf[0, 1, 0] == -1 and found.shocks == ("mine",)
    assert found.counterfactual(1, 2, "impact").shape == (25 * 3, 3)
    assert found.test("B[y1, mine] = 0").df == 1
    with pytest.raises(InputError, match="numbered 1:"):
        fit(data, [], flip=[2], **settings)


def test_a_scheme_may_give_a_set_of_draws():
    """On the sphere in three dimensions one coordinate is uniform, so the impact is too."""
    data = design_d(0, "scale", length=2000)
    found = fit(data, ["800"], scheme="any-rise", draws=3000, horizon=2, band_level=0.8)
    assert (found.bands, found.draws) == ("posterior", 3000)
    for regime, own in zip(
        found.regimes, fit(data, ["800"], scheme="cholesky").regimes, strict=True
    ):
        ends = [values[0, 0, 0] for values in (regime.irf_lower, regime.irf, regime.irf_upper)]
        assert_allclose(np.array(ends) / own.impact[0, 0], [0.1, 0.5, 0.9], atol=0.03)
    pair = found.comparisons[0]
    assert pair.lower[0, 0, 0] < pair.difference[0, 0, 0] < 0 < pair.upper[0, 0, 0]
    assert_allclose(found.history.baseline + found.history.parts.sum(-1), data[2:], atol=1e-9)
    json.dumps(found.to_dict(), allow_nan=False)
    assert "prior over rotations" in found.summary()


def test_every_schemes_settings_are_keywords_and_flags():
    for scheme in set(SCHEMES.values()) - {OneColumn, AnyRise}:
        fields = set(scheme.Options.model_fields)
        assert fields <= set(Specification.model_fields)
        assert {control.setting for control in scheme.controls} <= fields
    assert [_is_list(Specification, name) for name in ("order", "signs")] == [True, False]
