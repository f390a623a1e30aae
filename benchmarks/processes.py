"""The wall time and the memory of a new process."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import psutil


def in_new_process(code: str, **env: str) -> tuple[float, float]:
    """Wall seconds, and the peak GiB of the process together with its workers."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-W", "ignore", "-c", code],
        env=os.environ | env,
        stdout=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak,
                sum(p.memory_info().rss for p in [process, *process.children(True)]),
            )
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"failed: {code}")
    return time.perf_counter() - start, peak / 2**30


def fit_in_new_process(
    data: pd.DataFrame, then: str, options: dict[str, Any], **env: str
) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        data.to_pickle(path := Path(folder, "data"))
        call = f"msnmix.fit(pandas.read_pickle({str(path)!r}), "
        call += f"rng=1, progress=False, **{options})"
        return in_new_process(f"import msnmix, pandas; {call}{then}", **env)
