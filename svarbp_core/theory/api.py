"""The public calls that test theories by their breaks (Keating 2005)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, Unpack

from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS, Executor, call
from svarbp_core.inference.result import Note
from svarbp_core.inference.unread import idle_notes, with_notes
from svarbp_core.public_calls import takes
from svarbp_core.series.prepare.sample import Data, prepare
from svarbp_core.svar.model import Model, build_model, lag_criteria
from svarbp_core.svar.settings import Specification
from svarbp_core.text import counted, listed
from svarbp_core.theory import keywords
from svarbp_core.theory.blocks import OrderingCheck, blocks_of, checked_blocks, ordering_of
from svarbp_core.theory.exogeneity import ExogeneityCheck, exogeneity_of
from svarbp_core.theory.hoover import HooverCheck, hoover_of
from svarbp_core.theory.neutrality import NeutralityCheck, neutrality_of
from svarbp_core.theory.settings import TheorySettings
from svarbp_core.theory.study import distinct

Names = str | Sequence[str]
DELAY = 4

_WORK = "Testing the regressions"


@takes(TheorySettings)
def check_exogeneity(
    data: Data,
    series: Names,
    to: Names,
    *,
    broke: str | None = None,
    delay: int = DELAY,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CheckExogeneity"],
) -> ExogeneityCheck:
    """Does the pattern of breaks show some series to be structurally exogenous to others?

    Parameters
    ----------
    series, to : str or sequence of str
        The series that are held to be exogenous, and those that they are exogenous to.
    broke : str, optional
        A series whose own equation is known, from outside the data, to have changed.
    delay : int, default 4
        Breaks coincide if their date sets come within so many periods of each other.

    Returns
    -------
    ExogeneityCheck
        The verdict, and whether each side's regressions are stable.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> check = svarbp.check_exogeneity(data, "gdp_growth", to="tbill_rate", draws=99)
    >>> check.outcome
    'inconclusive'

    References
    ----------
    Keating (2005), "Using Parameter Instability to Test Economic Theories".
    """
    own, others = distinct(series=series, to=to)
    if not isinstance(delay, Integral) or delay < 0:
        raise InputError(f"delay cannot be {delay!r}. Give a whole number of periods, 0 or more.")
    chosen, source = _settings(settings, own + others), _source(broke, own + others)
    model = _univariate_model(data, chosen, own + others)
    work = partial(exogeneity_of, model, chosen, own, others, source, int(delay))
    return with_notes(call(workers, _WORK, work), idle_notes(chosen))


@takes(TheorySettings)
def check_hoover(
    data: Data,
    cause: str,
    effect: str,
    *,
    broke: str | None = None,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CheckHoover"],
) -> HooverCheck:
    """Does causation within the period run from `cause` to `effect`, and only that way?

    Parameters
    ----------
    cause, effect : str
        The two series.
    broke : str, optional
        The one of them whose process is known to have changed.

    Returns
    -------
    HooverCheck
        The verdict, and whether the marginal and conditional regressions are stable.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> len(svarbp.check_hoover(data, "inflation", "tbill_rate", draws=99).regressions)
    4

    References
    ----------
    Hoover (1990), as set out in
    Keating (2005), "Using Parameter Instability to Test Economic Theories".
    """
    pair = sum(distinct(cause=cause, effect=effect), ())
    if len(pair) > 2:
        raise InputError("Give one cause and one effect. For more series, test ordered blocks.")
    chosen, source = _settings(settings, pair), _source(broke, pair)
    model = build_model(data, chosen.specification(pair))
    return with_notes(
        call(workers, _WORK, partial(hoover_of, model, chosen, pair[0], pair[1], source)),
        idle_notes(chosen),
    )


@takes(TheorySettings)
def check_blocks(
    data: Data,
    blocks: Sequence[Names],
    broke: int | str | Sequence[int | str],
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CheckBlocks"],
) -> OrderingCheck:
    """Does the pattern of breaks fit blocks that do not react to later ones in the period?

    Parameters
    ----------
    blocks : sequence
        The blocks in causal order, each a name or a list of names. A block may be empty.
    broke : int, str or a sequence of them
        The block or blocks whose equations changed, by number from 1 or by a member.

    Returns
    -------
    OrderingCheck
        The verdict and, if the order fits, the restrictions that it implies.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> blocks = [["gdp_growth", "inflation"], "tbill_rate"]
    >>> svarbp.check_blocks(data, blocks, broke="tbill_rate", draws=99).broke
    (2,)

    References
    ----------
    Theorem 1 of Keating (2005), "Using Parameter Instability to Test Economic Theories".
    """
    named, numbers = checked_blocks(blocks, broke)
    chosen = _settings(settings, sum(named, ()))
    model = build_model(data, chosen.specification(sum(named, ())))
    return with_notes(
        call(workers, _WORK, partial(blocks_of, model, chosen, named, numbers)), idle_notes(chosen)
    )


@takes(TheorySettings)
def find_ordering(
    data: Data,
    columns: Names | None = None,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FindOrdering"],
) -> OrderingCheck:
    """Which series are ahead of a break, which broke, and which follow?

    Returns
    -------
    OrderingCheck
        The blocks that the pattern of breaks suggests, and the evidence for them.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> check = svarbp.find_ordering(data, draws=99)
    >>> table, figure = check.table(), check.plot()

    References
    ----------
    Theorem 2 of Keating (2005), "Using Parameter Instability to Test Economic Theories".
    """
    chosen = TheorySettings.checked(columns=columns, **settings)
    model = build_model(data, chosen.specification(chosen.columns))
    return with_notes(call(workers, _WORK, partial(ordering_of, model, chosen)), idle_notes(chosen))


@takes(TheorySettings)
def check_neutrality(
    data: Data,
    real: Names,
    nominal: Names,
    broke: str = "nominal",
    *,
    difference: bool = False,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CheckNeutrality"],
) -> NeutralityCheck:
    """Are the `nominal` series neutral for the `real` ones in the long run?

    Parameters
    ----------
    real, nominal : str or sequence of str
        The two blocks, as growth rates.
    broke : "nominal" or "real", default "nominal"
        The block whose equations changed.
    difference : bool, default False
        The series are levels, and are to be differenced first.

    Returns
    -------
    NeutralityCheck
        The verdict, and whether the long-run regressions are stable.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> check = svarbp.check_neutrality(data, real="gdp_growth", nominal="inflation", draws=99)
    >>> check.broke
    'nominal'

    References
    ----------
    Theorem 3 of Keating (2005), "Using Parameter Instability to Test Economic Theories".
    """
    reals, nominals = distinct(real=real, nominal=nominal)
    if broke not in ("nominal", "real"):
        raise InputError(f"broke cannot be {broke!r}. Name the block that broke: nominal or real.")
    chosen = _settings(settings, reals + nominals)
    specification = chosen.specification(reals + nominals)
    model = (_differenced_model if difference else build_model)(data, specification)
    work = partial(neutrality_of, model, chosen, reals, nominals, broke, bool(difference))
    return with_notes(call(workers, _WORK, work), idle_notes(chosen))


def _settings(given: Mapping[str, Any], names: Sequence[str]) -> TheorySettings:
    settings = TheorySettings.checked(**given)
    if settings.columns:
        raise InputError("The hypothesis names its own series, so leave out columns (--columns).")
    if both := [name for name in settings.exogenous if name in names]:
        raise InputError(
            f"{listed(both)} cannot be in the hypothesis and among the exogenous regressors too. "
            "Take it out of one of them."
        )
    return settings


def _source(broke: Any, names: Sequence[str]) -> str | None:
    if broke is not None and str(broke) not in names:
        raise InputError(f"broke cannot be {broke!r}. Name {listed(names, 'or', 12)}, or none.")
    return None if broke is None else str(broke)


def _univariate_model(data: Data, settings: TheorySettings, names: tuple[str, ...]) -> Model:
    """A criterion chooses for each series alone, and all take the longest of those orders."""
    specification = settings.specification(names)
    if isinstance(settings.lags, int):
        return build_model(data, specification)
    frame = build_model(data, specification.changed(lags=0)).frame
    tables = [lag_criteria(frame[[name, *settings.exogenous]], specification) for name in names]
    lags = max(int(table[settings.lags].idxmin()) for table in tables)
    model = build_model(data, specification.changed(lags=lags))
    text = f"{settings.lags.upper()} chose up to {counted(lags, 'lag')} for the series one by one."
    return replace(model, notes=(*model.notes, Note("data", text, "remark")))


def _differenced_model(data: Data, specification: Specification) -> Model:
    names = list(specification.columns or ())
    prepared = prepare(data, specification.changed(columns=(*names, *specification.exogenous)))
    growth = prepared.frame.copy()
    growth[names] = growth[names].diff()
    kept = ("columns", "lags", "max_lags", "trend", "seasonal", "exogenous", "scheme")
    rest = {name: getattr(specification, name) for name in kept}
    model = build_model(growth.iloc[1:], Specification.checked(gaps="leave-out", **rest))
    return replace(
        model, notes=(*(Note("data", text, "remark") for text in prepared.notices), *model.notes)
    )
