"""Running a batch in local processes, or on a Dask cluster. Outcomes come as they are ready."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from mtstudio.catalogue.batch import Job, Outcome, process
from mtstudio.engine.errors import InputError

_POLL_S = 0.2
_DIED = "its process died more than once; it may need more memory"


def run_locally(jobs: Sequence[Job], processes: int) -> Iterator[tuple[Job, Outcome]]:
    """Do the jobs in local processes, and yield each outcome when it is ready.

    Each process has a pool of its own, so its death costs one event, which is tried again.
    """
    waiting, retried = deque(jobs), set[Job]()
    idle = [_pool() for _ in range(min(processes, len(jobs)))]
    running: dict[Future[Outcome], tuple[Job, ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())
    try:
        while waiting or running:
            while waiting and idle:
                pool = idle.pop()
                try:
                    running[pool.submit(process, waiting[0])] = waiting[0], pool
                    waiting.popleft()
                except BrokenProcessPool:
                    idle.append(_pool())
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job, pool = running.pop(future)
                idle.append(pool)
                if not isinstance(future.exception(), BrokenProcessPool):
                    yield job, future.result()
                elif job in retried:
                    yield job, _DIED
                else:
                    retried.add(job)
                    waiting.appendleft(job)
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown()


def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with_parent)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers it
    threading.Thread(target=watch, daemon=True).start()


def run_on_dask(
    jobs: Sequence[Job], scheduler: str, tell: Callable[[str], None]
) -> Iterator[tuple[Job, Outcome]]:
    """Do the jobs on a cluster. Dask hands the events of a worker that dies to the others."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install MT Studio with its `dask` extra"
        ) from None
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"the scheduler {scheduler} cannot be reached: {error}") from None
    with client:
        futures = dict(zip(client.map(process, jobs, pure=False), jobs, strict=True))
        for future in _as_finished(client, list(futures), tell):
            job = futures.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = _DIED
            except InputError:
                raise
            except Exception as error:
                raise InputError(
                    f"the cluster failed at {job.event}: {error!r}; run this again to resume"
                ) from None
            yield job, outcome


def _as_finished(client: Any, futures: list[Any], tell: Callable[[str], None]) -> Iterator[Any]:
    """Yield each future when it is done, and say so whenever the last worker has gone.

    That is no error, since a cluster may start its workers only when there is work.
    """
    had_workers = True
    while futures:
        try:
            has_workers = bool(client.nthreads())
        except Exception as error:  # from any layer between here and a scheduler that has gone
            raise InputError(f"the cluster failed: {error!r}; run this again to resume") from None
        if had_workers and not has_workers:
            address = client.scheduler.address
            tell(f"The cluster has no workers; waiting. Start one with: dask worker {address}")
        had_workers = has_workers
        time.sleep(_POLL_S)
        finished = {future for future in futures if future.done()}
        yield from (future for future in futures if future in finished)
        futures = [future for future in futures if future not in finished]
