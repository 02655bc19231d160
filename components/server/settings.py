"""How a server is set up."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ServerSettings:
    data_dir: Path
    host: str = "127.0.0.1"
    port: int = 8050
    workers: int | None = None

    @property
    def cache_dir(self) -> Path:
        """All that can be computed again. Deleting it loses no work."""
        return self.data_dir / "cache"
