"""The sign scheme's settings for given series: the rules in force, and whether they can hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from svarbp_core.errors import InputError
from svarbp_core.svar.identification.options import positions
from svarbp_core.svar.identification.sign_sets.conditions import shock_names
from svarbp_core.svar.identification.sign_sets.statements import (
    Response,
    Restriction,
    RestrictOptions,
    shock_phrase,
)


@dataclass(frozen=True)
class Rules:
    options: RestrictOptions
    variables: Sequence[str]

    @cached_property
    def restrictions(self) -> tuple[Restriction, ...]:
        """Those given, and that an instrumented shock raises its target, which sets its direction
        if no restriction does."""
        given, shock, target = self.options.restrict, self.options.instrumented, self.options.target
        if not shock or (not target and any(rule.shock == shock for rule in given)):
            return given
        raises = Restriction(shock=shock, series=target or self.variables[0], sign="+")
        place = next((i for i, rule in enumerate(given) if rule.shock == shock), 0)
        return given if raises in given else (*given[:place], raises, *given[place:])

    @cached_property
    def shocks(self) -> tuple[str, ...]:
        return shock_names(self.restrictions)

    @cached_property
    def signs(self) -> dict[str, dict[Response, str]]:
        """Of each shock's restricted responses."""
        found: dict[str, dict[Response, str]] = {name: {} for name in self.shocks}
        for rule in self.restrictions:
            found[rule.shock] |= dict.fromkeys(rule.responses, rule.sign)
        return found

    def impact_sign(self, shock: str, series: str) -> str | None:
        return self.signs[shock].get(Response(series, 0, False))

    def own_series(self, shock: str) -> str:
        """The one that is named for it. Otherwise the first that it raises on impact, or lowers on
        impact, or moves later; but none that it may not move on impact."""
        named = dict(self.options.scale_by)
        if (series := named.get(shock, named.get(""))) in self.variables:
            return str(series)
        rules = [r for r in self.restrictions if r.shock == shock and r.sign != "0"]
        rules.sort(key=lambda rule: (_first_step(rule), rule.sign == "-"))
        offers = [*(r.series for r in rules if r.series in self.variables), *self.variables]
        return next((name for name in offers if self.impact_sign(shock, name) != "0"), offers[0])

    def check(self) -> None:
        options, names, n = self.options, self.shocks, len(self.variables)
        if not self.restrictions:
            raise InputError(
                "The sign scheme needs restrictions. Set them in the grid on the Regimes page, or "
                f"give restrict (--restrict), such as 'demand: {self.variables[0]} + at 0..3'."
            )
        if options.instrumented:
            if options.instrument is None:
                raise InputError(
                    f"No instrument is given for {shock_phrase(options.instrumented)}. Name its "
                    "series with instrument (--instrument), or leave out instrumented."
                )
            positions([options.target] if options.target else [], self.variables, "target")
        positions([rule.series for rule in self.restrictions], self.variables, "restrict")
        if len(names) > n:
            raise InputError(f"{n} series have only {n} shocks, and {len(names)} are named.")
        first: dict[tuple[str, Response], Restriction] = {}
        for rule in self.restrictions:
            for response in rule.responses:
                if (other := first.setdefault((rule.shock, response), rule)).sign != rule.sign:
                    raise InputError(f"It cannot be both that {other} and that {rule}. Drop one.")
        self._check_zeros()
        for told in options.narrative:
            positions([told.shock], names, "narrative")
            positions([told.series] if told.series else [], self.variables, "narrative")
        positions([shock for shock, _ in options.scale_by if shock], names, "scale_by")
        positions([series for _, series in options.scale_by], self.variables, "scale_by")

    def _check_zeros(self) -> None:
        n, pinned = len(self.variables), self.options.instrumented
        zeros = {name: list(own.values()).count("0") for name, own in self.signs.items()}
        for place, name in enumerate(sorted(zeros, key=lambda a: (a != pinned, -zeros[a])), 1):
            if name == pinned and zeros[name]:
                raise InputError(
                    f"The instrument fixes every response to {shock_phrase(name)}, so none can be "
                    "set to zero. Remove its zeros."
                )
            if zeros[name] == len(self.signs[name]):
                raise InputError(f"Give {shock_phrase(name)} a + or a -, to set its direction.")
            if zeros[name] > n - place:
                raise InputError(
                    f"There are too many zeros: {shock_phrase(name)} has {zeros[name]}, counting "
                    f"each horizon, and can have {n - place}. With {n} series one shock can have "
                    f"{n - 1}, and each further shock one fewer"
                    f"{'; the instrumented shock counts as the first' if pinned else ''}."
                )

    def lookalikes(self) -> Iterator[str]:
        """Pairs of shocks of which one, or its reverse, can meet all restrictions of both."""
        signs = self.signs
        for a, b in combinations([name for name in signs if name != self.options.instrumented], 2):
            pairs = {signs[a][each] + signs[b][each] for each in signs[a].keys() & signs[b]}
            apart = pairs & {"++", "--"} and pairs & {"+-", "-+"}
            if not (apart or pairs & {"0+", "0-", "+0", "-0"} or self.options.narrative):
                yield f"{shock_phrase(a)} and {shock_phrase(b)}"


def _first_step(rule: Restriction) -> float:
    return float("inf") if isinstance(rule.horizons, str) else rule.horizons[0]
