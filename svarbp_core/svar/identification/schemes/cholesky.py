"""Recursive identification."""

from functools import cached_property
from typing import Any

from pydantic import Field, field_validator

from svarbp_core.errors import InputError
from svarbp_core.settings import as_tuple
from svarbp_core.svar.identification.options import Control, SchemeOptions, positions
from svarbp_core.svar.identification.two_step import Triangular
from svarbp_core.text import listed


class OrderOptions(SchemeOptions):
    order: tuple[str, ...] | None = Field(
        default=None, description="The recursive order of the variables; by default as they come"
    )

    @field_validator("order", mode="before")
    @classmethod
    def _order_list(cls, value: Any) -> Any:
        return as_tuple(value)


class Cholesky(Triangular):
    name = "cholesky"
    title = "Cholesky"
    description = "Each variable reacts on impact only to its own shock and to those before it."
    recursive = True
    Options = OrderOptions
    controls = (Control("order", "Order, first to last", "variables", "as above"),)

    def check(self) -> None:
        super().check()
        if self.order is not None and sorted(self.order) != list(range(len(self.variables))):
            raise InputError(f"The order must name each variable once: {listed(self.variables)}.")

    @cached_property
    def order(self) -> list[int] | None:
        names = self.options.order
        return None if names is None else positions(names, self.variables, "order")

    def method(self) -> str:
        return f"recursively, {self._in_order()}"

    def _in_order(self) -> str:
        return f"in the order {', '.join(self.options.order or self.variables)}"
