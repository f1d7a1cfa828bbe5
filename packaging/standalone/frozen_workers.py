"""Worker processes for joblib in the standalone program. Its own start with ``python -m``, and there is no Python."""

import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

from joblib import ParallelBackendBase, cpu_count, register_parallel_backend


class SpawnBackend(ParallelBackendBase):  # type: ignore[misc]
    supports_retrieve_callback = True
    supports_inner_max_num_threads = True

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        return int(cpu_count()) if n_jobs and n_jobs < 0 else n_jobs or 1

    def configure(self, n_jobs: int = 1, parallel: object = None, **options: object) -> int:
        self.parallel = parallel
        os.environ.update(dict.fromkeys(self.MAX_NUM_THREADS_VARS, "1"))
        self._pool = ProcessPoolExecutor(self.effective_n_jobs(n_jobs), multiprocessing.get_context("spawn"))
        return self.effective_n_jobs(n_jobs)

    def submit(self, work: Callable[[], Any], callback: Callable[[Future[Any]], object]) -> Future[Any]:
        future = self._pool.submit(work)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Future[Any]) -> Any:
        return future.result()

    def terminate(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def install() -> None:
    register_parallel_backend("loky", SpawnBackend)
