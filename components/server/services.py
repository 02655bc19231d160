"""Everything that callbacks need from the running server."""

from dataclasses import dataclass
from pathlib import Path

from flask import Flask, current_app
from flask_caching import Cache

from svarbp_core.jobs.queue import Queue
from svarbp_core.jobs.store import Store
from svarbp_core.jobs.workers import Workers

from .figure_cache import figure_cache
from .settings import ServerSettings
from .sources import Sources


@dataclass(frozen=True)
class Services:
    settings: ServerSettings
    queue: Queue
    figures: Cache

    @classmethod
    def attach(cls, server: Flask, settings: ServerSettings) -> "Services":
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        store = Store(settings.cache_dir / "results")
        services = cls(
            settings, Queue(store, Workers(settings.workers)), figure_cache(server, store)
        )
        server.extensions["svarbp"] = services
        return services

    @property
    def user(self) -> str:
        """Whose request this is."""
        return "local"

    @property
    def folder(self) -> Path:
        """The user's own files."""
        return self.settings.data_dir / "users" / self.user

    @property
    def sources(self) -> Sources:
        return Sources(self.folder / "uploads")


def services() -> Services:
    return current_app.extensions["svarbp"]
