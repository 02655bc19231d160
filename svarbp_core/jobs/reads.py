"""Finds out which settings a piece of work reads, here or on a worker.

Work that has read the same values gives the same result, whatever the other settings are. So the
cache needs no list of what depends on what.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

from pydantic import PrivateAttr, ValidationError

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, Item, Result
from svarbp_core.settings import Settings

_READ: ContextVar[set[str]] = ContextVar("settings read")


@contextmanager
def noting(read: set[str]) -> Iterator[None]:
    """The names of the watched settings that this thread reads go into `read`."""
    token = _READ.set(read)
    try:
        yield
    finally:
        _READ.reset(token)


def _note(names: Iterable[str]) -> None:
    if (read := _READ.get(None)) is None:
        raise RuntimeError("A task's settings were read on a thread that keeps no note of it.")
    read.update(names)


class Watched(Settings):
    """Mixed into a class of settings, it notes each one that is read, in all copies too.

    A value that is not valid is refused when it is read, and so stops only the work that needs it.
    """

    _refusals: dict[str, str] = PrivateAttr(default_factory=dict)
    __watched__: ClassVar[frozenset[str]] = frozenset()

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        cls.__watched__ = frozenset(cls.model_fields)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """From a state's settings. Entries that are no fields are passed over."""
        given = {name: value for name, value in values.items() if name in cls.__watched__}
        refusals: dict[str, str] = {}
        with noting(set()):  # what validators read is no read of the work's
            try:
                return cls(**given)
            except ValidationError as error:
                for problem in error.errors()[::-1]:
                    refusals |= {str(name): cls._explain(problem) for name in problem["loc"][:1]}
            valid = cls.checked(**{name: given[name] for name in given.keys() - refusals.keys()})
        valid._refusals = refusals
        return valid

    def canonical(self) -> dict[str, Any]:
        """The values that are not defaults, so that equal settings give equal JSON."""
        with noting(set()):
            values = super().model_dump(mode="json", exclude_defaults=True)
        return values | {name: {"refused": why} for name, why in self._refusals.items()}

    def changed(self, **values: Any) -> Self:
        with noting(set()):
            copy = self.checked(**vars(self) | values)
        copy._refusals = {name: why for name, why in self._refusals.items() if name not in values}
        return copy

    def __getattribute__(self, name: str) -> Any:
        if name in type(self).__watched__:
            self._use([name])
        return object.__getattribute__(self, name)

    def _use(self, names: Iterable[str]) -> None:
        _note(names)
        refusals = (self.__pydantic_private__ or {}).get("_refusals", ())
        for name in names:
            if name in refusals:
                raise InputError(refusals[name])

    # These read the values without asking for them by name.

    def model_dump(self, **options: Any) -> dict[str, Any]:
        self._use(options.get("include") or self.__watched__)
        return super().model_dump(**options)

    def __iter__(self) -> Any:
        self._use(self.__watched__)
        return super().__iter__()

    def __eq__(self, other: object) -> bool:
        self._use(self.__watched__)
        return super().__eq__(other)

    def __hash__(self) -> int:
        self._use(self.__watched__)
        return hash(tuple(vars(self).values()))


@dataclass(frozen=True)
class Noting:
    """An executor whose workers report what they read, to the thread that gave them the work."""

    executor: Executor

    def map(
        self, task: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> list[Result]:
        try:
            pairs = self.executor.map(partial(_with_reads, task), items, label)
        except Exception as error:
            _note(getattr(error, "settings_read", ()))  # a task may make a result of a refusal
            raise
        _note(name for _, read in pairs for name in read)
        return [result for result, _ in pairs]


def _with_reads(task: Callable[[Item], Result], item: Item) -> tuple[Result, set[str]]:
    read: set[str] = set()
    try:
        with noting(read):
            return task(item), read
    except Exception as error:
        error.settings_read = read  # type: ignore[attr-defined]
        raise
