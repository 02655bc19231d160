"""Work on the machines of a Dask cluster, which must have the same SVAR-BP installed."""

import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from svarbp_core.errors import InputError, WorkError
from svarbp_core.jobs.process import Slot, WorkerLost

_PATIENCE = 30  # seconds without any worker


def cluster_slots(address: str) -> list[Slot]:
    """One for each thread that the cluster has now."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install svarbp with its extra [cluster]."
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
        client.wait_for_workers(1, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler with a worker answers at {address} ({error}). Start them with "
            "`dask scheduler` and `dask worker`, or leave the scheduler out."
        ) from None
    return [_Thread(client) for _ in range(sum(client.nthreads().values()))]


class _Thread:
    """Dask itself moves work from a worker that dies to another."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def run(self, work: Callable[[], Any], check: Callable[[], None]) -> Any:
        from distributed import KilledWorker

        try:
            future = self._client.submit(work, pure=False)
            return self._await(future, check)
        except (KilledWorker, CancelledError):
            raise WorkerLost from None
        except InputError:
            raise
        except Exception as error:
            if self._client.status == "running":
                raise
            raise WorkError("The Dask scheduler no longer answers. Restart both.") from error

    def _await(self, future: Any, check: Callable[[], None]) -> Any:
        staffed = time.monotonic()
        try:
            while True:
                try:
                    return future.result(timeout=0.5)
                except TimeoutError:
                    check()
                if self._client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > _PATIENCE:
                    raise WorkError(
                        "The Dask cluster has no workers left. Start some and try again."
                    )
        finally:
            future.release()

    def close(self) -> None:
        self._client.close()
