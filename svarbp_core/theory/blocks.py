"""Block recursiveness: testing an ordering (Theorem 1), and finding one (Theorem 2)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.settings import as_tuple
from svarbp_core.svar.model import Model
from svarbp_core.text import listed
from svarbp_core.theory.result import Finding, TheoryCheck
from svarbp_core.theory.settings import TheorySettings
from svarbp_core.theory.study import NO_PROOF, Cell, Study, distinct, judge, no_break, unstable

Blocks = tuple[tuple[str, ...], ...]
Matrix = tuple[tuple[str, ...], ...]


@dataclass(frozen=True, repr=False)
class OrderingCheck(TheoryCheck):
    """The result of `check_blocks` and `find_ordering`: a `TheoryCheck` with these attributes.

    Attributes
    ----------
    blocks, broke : tuple
        The blocks in causal order, and the numbers from 1 of those that broke.
    order : tuple of str or None
        If the outcome is "consistent", the order of the variables for the cholesky scheme.
    restrictions : tuple or None
        In that case, the patterns of the impact matrix and of its change at a break.
    """

    blocks: Blocks
    broke: tuple[int, ...]
    order: tuple[str, ...] | None
    restrictions: tuple[Matrix, Matrix] | None


def checked_blocks(blocks: Any, broke: Any) -> tuple[Blocks, tuple[int, ...]]:
    """The blocks as names, and the numbers of those that `broke` names by number or by a member."""
    given = [as_tuple(block) or () for block in as_tuple(blocks) or ()]
    named = tuple(tuple(map(str, block)) for block in given)
    filled = {number for number, block in enumerate(named, 1) if block}
    distinct(**{f"block {number}": named[number - 1] for number in sorted(filled)})
    if len(filled) < 2:
        raise InputError("An ordering needs two blocks or more with series in them. Add a block.")
    homes = {name: number for number, block in enumerate(named, 1) for name in block}
    by_number = {str(number): number for number in filled}
    numbers = set()
    for item in as_tuple(broke) or ():
        known = by_number | homes if isinstance(item, str) else by_number
        if str(item) not in known:
            raise InputError(
                f"broke cannot be {item!r}. Give a block's number ({listed(sorted(filled), 'or')}) "
                "or the name of a series in it."
            )
        numbers.add(known[str(item)])
    if not numbers:
        raise InputError("Say which block broke, by its number or by the name of a series in it.")
    if numbers == filled:
        raise InputError(
            "If every block broke, no regression has to be stable and nothing can be tested. Name "
            "fewer blocks, or shorten the sample to one in which only some broke."
        )
    return named, tuple(sorted(numbers))


def blocks_of(
    model: Model, settings: TheorySettings, blocks: Blocks, broke: tuple[int, ...]
) -> OrderingCheck:
    study = Study(model, settings, model.design.k + model.design.n - 1)
    cells = list(_cells(study, blocks, broke))
    evidence, joint = study.examine([cell for cell in cells if cell.decisive], jointly=True)
    evidence += study.examine([cell for cell in cells if not cell.decisive])[0]
    names = [cell.name for cell in cells]
    evidence.sort(key=lambda each: names.index(each.name))
    source = listed([name for number in broke for name in blocks[number - 1]], limit=4)
    outcome, verdict = judge(evidence, joint, source, "the ordering")
    contrast = [each for each in evidence if not each.decisive]
    reached = {each.dependent for each in unstable(contrast)}
    idle = list(dict.fromkeys(each.dependent for each in contrast if each.dependent not in reached))
    if outcome == "consistent" and idle:
        study.note(
            "identification",
            f"No break is found in {listed(idle)} when it is placed elsewhere in the ordering "
            "either, so the data would accept other orderings as well. Treat its place as "
            "untested.",
            "warning",
        )
    return OrderingCheck(
        procedure="blocks",
        hypothesis=f"Within the period {_chain(blocks)}, and only the process of {source} changed.",
        outcome=outcome,
        verdict=study.told(verdict),
        **_ordering(study, blocks, broke, outcome),
        **study.fields(evidence, joint),
    )


def _cells(study: Study, blocks: Blocks, broke: Collection[int]) -> Iterator[Cell]:
    """A block given those before it is its own structural equations, which break only with it."""
    for number, block in enumerate(blocks, 1):
        earlier = [name for other in blocks[: number - 1] for name in other]
        later = [name for other in blocks[number:] for name in other]
        ahead, own = number < min(broke), number in broke
        for name in block:
            predicted = "stable" if ahead else "unstable"
            yield study.projection(name, (), "lags", predicted=predicted, decisive=ahead or own)
            if earlier:
                predicted = "unstable" if own else "stable"
                yield study.projection(name, earlier, "lags, earlier blocks", predicted=predicted)
            if ahead:
                role = {"predicted": "unstable", "decisive": False}
                yield study.projection(name, earlier + later, "lags, all other blocks", **role)


def ordering_of(model: Model, settings: TheorySettings) -> OrderingCheck:
    """Steps 1 to 4 of the paper's five; the last is the user's."""
    names = model.design.variables
    if len(names) < 2:
        raise InputError("An ordering needs two series or more. Add a series, or load other data.")
    study = Study(model, settings, model.design.k + len(names) - 1)
    marginal, _ = study.examine([study.projection(name, (), "lags") for name in names])
    conditional, _ = study.examine(
        [
            study.projection(
                each.dependent, [n for n in names if n != each.dependent], "lags, all other series"
            )
            for each in unstable(marginal)
        ]
    )
    ahead = tuple(each.dependent for each in marginal if each.stable)
    source = tuple(each.dependent for each in unstable(conditional))
    after = tuple(each.dependent for each in conditional if each.stable)
    blocks = (ahead, source, after)
    outcome, verdict = _judge_search(blocks) if conditional else no_break(marginal)
    if outcome == "consistent":
        study.note(
            "identification",
            f"Check against outside evidence that the equations of {listed(source)} changed. A "
            "series is put first or last because no break is found in it, but a small break could "
            "have been missed.",
        )
    return OrderingCheck(
        procedure="ordering",
        hypothesis=f"Some block-recursive ordering holds among {listed(names, limit=8)}.",
        outcome=outcome,
        verdict=study.told(verdict),
        **_ordering(study, blocks if source else (), (2,) if source else (), outcome),
        **study.fields([*marginal, *conditional]),
    )


def _judge_search(blocks: Blocks) -> tuple[Finding, str]:
    ahead, source, after = blocks
    if not source:
        return "inconclusive", (
            f"Inconclusive: a break is found in {listed(after, limit=4)} given the lags, but in no "
            "series given all the others, so it cannot be assigned to a block."
        )
    if not ahead and not after:
        return "rejected", (
            "No ordering found: every series breaks, also given all the others, so either they "
            "are determined together or every block's equations changed."
        )
    return "consistent", (
        f"Consistent with the ordering {_chain(blocks)}, with the break in "
        f"{listed(source, limit=4)}; {NO_PROOF}."
    )


def _chain(blocks: Blocks) -> str:
    return " → ".join(f"({', '.join(b)})" if len(b) > 1 else b[0] for b in blocks if b)


def _ordering(
    study: Study, blocks: Blocks, broke: tuple[int, ...], outcome: Finding
) -> dict[str, Any]:
    """The fields of `OrderingCheck`, with notes on what the breaks cannot identify."""
    fields: dict[str, Any] = {"blocks": blocks, "broke": broke}
    if outcome != "consistent":
        return fields | {"order": None, "restrictions": None}
    if wide := [block for block in blocks if len(block) > 1]:
        study.note(
            "identification",
            f"The order within {listed([_chain((block,)) for block in wide])} is not identified by "
            "the theory. A scheme takes it as listed: do not interpret those shocks one by one.",
        )
    filled = [number for number, block in enumerate(blocks, 1) if block]
    if any(a not in broke and b not in broke for a, b in pairwise(filled)):
        study.note(
            "identification",
            "A break tests only who comes before and after the block that broke. The order of "
            "neighbouring blocks that did not break is your assumption, and is not tested.",
            "remark",
        )
    order = tuple(name for block in blocks for name in block)
    return fields | {"order": order, "restrictions": impact_patterns(blocks, broke)}


def impact_patterns(blocks: Blocks, broke: Sequence[int]) -> tuple[Matrix, Matrix]:
    """Free ("*") and zero cells of the impact matrix C, and of its change Q at a break.

    C is recursive. A shock's impact on a variable changes only if a broken block lies on the way.
    """
    homes = [number for number, block in enumerate(blocks, 1) for _ in block]
    places = range(len(homes))

    def changes(variable: int, shock: int) -> bool:
        return shock <= variable and any(homes[shock] <= b <= homes[variable] for b in broke)

    impact = tuple(tuple("*" if j <= i else "0" for j in places) for i in places)
    return impact, tuple(tuple("*" if changes(i, j) else "0" for j in places) for i in places)
