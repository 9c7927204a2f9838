"""Call one function on many items: here, on every local core, or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, contextmanager
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar
from uuid import uuid4

from opsim.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")

MOST_WORKERS = 1024
IN_FLIGHT = 3
"""Tasks handed out for each worker: enough that none waits for its next."""

PATIENCE = 10.0
"""Seconds for a scheduler to answer."""

STAFFING = 120.0
"""Seconds that a scheduler may be without any worker."""

_held = threading.local()
"""A worker's own copy of the function. Dask may run several threads in one process."""


def run_all(
    function: Callable[[Item], Value],
    items: Iterable[Item],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[Item, Value], None, None]:
    """Yield each item with its result, in the order in which they finish.

    Each worker gets one copy of `function`, by value, and keeps it for all its items: a callable
    object can build what is costly on its first call. With one worker, or one item, it is called in
    this process. `scheduler` is the address of a Dask scheduler, whose workers are used instead.

    An error in `function` is raised here. Closing the generator stops the workers.
    """
    check_workers(workers, scheduler)
    if scheduler is not None:
        return _on_cluster(function, iter(items), scheduler)
    return _locally(function, iter(items), workers)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a scheduler has its own workers")
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"--workers must be from 1 to {MOST_WORKERS}, not {workers!r}")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler needs an address, as in tcp://HOST:8786")


def _locally(
    function: Callable[[Item], Value], items: Iterator[Item], workers: int | None
) -> Generator[tuple[Item, Value], None, None]:
    """loky's workers never import the caller's script, so that needs no main guard."""
    import cloudpickle
    import loky

    first = list(islice(items, workers or loky.cpu_count()))
    count, items = len(first), chain(first, items)
    if count <= 1:
        yield from ((item, function(item)) for item in items)
        return
    parcel = cloudpickle.dumps(function)
    pool = loky.ProcessPoolExecutor(count, initializer=_start, initargs=(parcel, os.getpid()))
    running: dict[Future[Value], Item] = {}
    try:
        while True:
            for item in islice(items, IN_FLIGHT * count - len(running)):
                with _interrupts_deferred():
                    running[pool.submit(_call, item)] = item
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        with _interrupts_deferred():
            pool.shutdown(kill_workers=bool(running))


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """A worker started meanwhile inherits the mask, so Ctrl-C cannot catch it still loading."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(parcel: bytes, parent: int) -> None:
    """A local worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    _held.function = pickle.loads(parcel)


def _call(item: object) -> Any:
    return _held.function(item)


def _unpack_and_call(study: str, parcel: bytes, item: object) -> Any:
    if getattr(_held, "study", None) != study:
        _held.function, _held.study = pickle.loads(parcel), study
    return _call(item)


def _on_cluster(
    function: Callable[[Item], Value], items: Iterator[Item], address: str
) -> Generator[tuple[Item, Value], None, None]:
    import cloudpickle

    with closing(_connect(address)) as client:
        from distributed import KilledWorker

        study = uuid4().hex
        # A task, not scattered data: the scheduler can make it again if its worker is lost.
        parcel = client.submit(bytes, cloudpickle.dumps(function), key=f"inputs-{study}")
        running: dict[Any, Item] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        threads, counted, staffed = 0, 0.0, time.monotonic()
        try:
            while True:
                if (now := time.monotonic()) - counted > 1.0:
                    threads, counted = sum(client.nthreads().values()), now
                    staffed = now if threads else staffed
                if now - staffed > STAFFING:
                    raise InputError(
                        f"the scheduler at {address} has had no worker for {STAFFING:g} s; "
                        f"start some with: dask worker {address} --nworkers auto --nthreads 1"
                    )
                for item in islice(items, max(0, IN_FLIGHT * max(1, threads) - len(running))):
                    future = client.submit(_unpack_and_call, study, parcel, item, pure=False)
                    running[future] = item
                    future.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    future = finished.get(timeout=1.0)
                except Empty:
                    continue
                yield running.pop(future), future.result()
        except KilledWorker:
            raise InputError(f"the workers at {address} keep dying; see their logs") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, ConnectionError):
                raise
            raise InputError(f"lost the scheduler at {address}") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask distributed; install it with: pip install 'opsim[cluster]'"
        ) from None
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); "
            "`dask scheduler` prints its address when it starts"
        ) from None
