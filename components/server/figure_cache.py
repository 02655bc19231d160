"""Lets flask-caching keep drawn cards in the same store as the results."""

from typing import Any

from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from svarbp_core.jobs.store import Store


class StoreCache(BaseCache):
    """Keys are content hashes, so entries never expire; the store evicts the oldest."""

    def __init__(self, store: Store, **options: Any) -> None:
        super().__init__(**options)
        self._store = store

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: Any, kwargs: Any) -> "StoreCache":
        return cls(config["CACHE_STORE"])

    def get(self, key: str) -> Any:
        return self._store.get(key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        self._store.set(key, value)
        return True

    def clear(self) -> bool:
        self._store.clear()
        return True


def figure_cache(server: Flask, store: Store) -> Cache:
    return Cache(server, config={"CACHE_TYPE": f"{__name__}.StoreCache", "CACHE_STORE": store})
