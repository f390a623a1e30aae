"""A run is not lost to a full disk, a damaged cache, a dead worker or a missing font."""

import errno
import os
import resource
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from multiprocessing.connection import wait
from pathlib import Path

import loky
import pytest
from helpers import quick, small_trial

import msnmix
from msnmix.cli import main
from msnmix.report import fonts, output_folder, page
from msnmix.runner import run, scheduling

MODEL = [
    "data.csv",
    "score ~ arm",
    "--subject",
    "patient",
    "--visit",
    "week",
    "--family",
    "normal",
]
SHORT = [*MODEL, "--chains", "1", "--warmup", "20", "--draws", "20"]
TRIAL = {"subject": "patient", "visit": "week", "family": "normal"}
ARMS = ["--arm", "arm", "--reference", "Placebo", "-m", "5"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Workers must still find the compiled kernels.
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    small_trial().to_csv("data.csv", index=False)


def full(*arguments, **options):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), "somewhere")


@pytest.mark.parametrize(("size", "more"), [(4096, []), (2**22, ["--draws", "100000"])])
def test_too_little_room_is_seen_before_sampling(size, more, monkeypatch, capsys):
    monkeypatch.setattr(run, "_converge", None)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # it would be cut short
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        status = main(["fit", *SHORT, *more])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 2 and "File too large. About" in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [["fit"], ["select", "--clusters", "1"], ["trial", *ARMS], ["impute"]],
    ids=str,
)
def test_a_disk_that_fills_during_the_run(command, monkeypatch, capsys):
    replace = Path.replace
    monkeypatch.setattr(
        Path,
        "replace",
        lambda old, new: (full if new.parent.name == "out" else replace)(old, new),
    )
    assert (
        main(
            [*command, *SHORT, "--out", "out/a.csv" if command == ["impute"] else "out"]
        )
        == 2
    )
    said, (saved,) = capsys.readouterr(), Path.cwd().glob("msnmix-fit-*.nc")
    assert (
        "/out/" in said.err and "No space left" in said.err and str(saved) in said.err
    )
    assert repr(msnmix.load(saved)) in said.out and "beta[1, Intercept, 0]" in said.out


def test_with_no_room_anywhere_the_summary_is_printed(monkeypatch, capsys):
    monkeypatch.setattr(output_folder, "save", full)
    assert main(["fit", *SHORT]) == 2
    said = capsys.readouterr()
    assert "could not be saved" in said.err and "beta[1, Intercept, 0]" in said.out


def test_the_fit_is_saved_before_the_figures(monkeypatch, capsys):
    monkeypatch.setattr(page, "figures", lambda fit: 1 / 0)
    assert main(["fit", *SHORT]) == 2
    assert "saved as 'msnmix-results/fit.nc'" in capsys.readouterr().err
    assert len(msnmix.load("msnmix-results/fit.nc").labels) == 30


def test_an_unforeseen_error_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr(run, "_converge", lambda *arguments: 1 / 0)
    assert main(["fit", *SHORT]) == 1 and capsys.readouterr().err.count("\n") == 1
    monkeypatch.setenv("MSNMIX_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        main(["fit", *SHORT])


def test_a_checkpoint_that_cannot_be_written_costs_only_itself(monkeypatch):
    monkeypatch.setattr(run, "save_run", full)
    with pytest.warns(UserWarning, match="checkpoint is not being kept.*No space"):
        fit = quick("data.csv", "score ~ arm", **TRIAL, checkpoint="run")
    assert fit.posterior.equals(quick("data.csv", "score ~ arm", **TRIAL).posterior)


def test_the_same_command_resumes_after_ctrl_c(monkeypatch, capsys):
    line = ["fit", *SHORT, "--draws", "3000", "--seed", "1", "--checkpoint", "run.npz"]
    advance = scheduling.timed_advance

    def interrupted(data, plan, chain, sweeps, keep, thin):
        if keep and pieces:
            raise KeyboardInterrupt
        pieces.extend([sweeps] * keep)
        return advance(data, plan, chain, sweeps, keep, thin)

    with monkeypatch.context() as patch:
        pieces = []
        patch.setattr(scheduling, "timed_advance", interrupted)
        assert main(line) == 130
    assert msnmix.load("msnmix-results/fit.nc").record.interrupted and main(line) == 0
    whole = quick("data.csv", "score ~ arm", **TRIAL, chains=1, warmup=20, draws=3000)
    assert msnmix.load("msnmix-results/fit.nc").posterior.equals(whole.posterior)
    assert main(["fit", *SHORT, "--overwrite"]) == 3
    assert (
        main(line) == 2 and "--overwrite" in capsys.readouterr().err
    )  # no longer its own


def test_select_resumes_without_a_seed_and_with_a_larger_grid(monkeypatch):
    line = ["select", *SHORT, "--cores", "1", "--checkpoint", "grid", "--clusters"]
    assert main([*line, "1"]) == 3
    first = msnmix.load("msnmix-results/fit.nc")
    assert main([*line, "1-2"]) == 3 and len(list(Path("grid").iterdir())) == 2
    table = Path("msnmix-results/models.csv").read_text()
    monkeypatch.setattr(scheduling, "timed_advance", None)  # nothing is sampled again
    assert (
        main([*line, "1-2"]) == 3
        and Path("msnmix-results/models.csv").read_text() == table
    )
    assert (
        msnmix.load("msnmix-results/fit.nc").record.settings["rng"]
        == first.record.settings["rng"]
    )


@pytest.mark.filterwarnings("ignore::msnmix.ConvergenceWarning")
@pytest.mark.parametrize("grid", [False, True])
def test_a_killed_worker_is_replaced(grid, monkeypatch):
    def results(cores):
        options = TRIAL | {
            "chains": 2,
            "warmup": 30,
            "draws": 200,
            "rng": 1,
            "cores": cores,
        }
        if grid:
            return msnmix.select(
                "data.csv", "score ~ arm", clusters=[1, 2], **options
            ).table
        return msnmix.fit("data.csv", "score ~ arm", **options).posterior

    pools, tasks = loky.ProcessPoolExecutor, []
    submit = pools.submit

    def submit_and_kill(pool, *arguments):
        tasks.append(submit(pool, *arguments))
        if len(tasks) == (3 if grid else 4):
            pid, worker = next(iter(pool._processes.items()))
            os.kill(pid, signal.SIGKILL)
            wait([worker.sentinel], 10)  # or the other might finish before it has died
        return tasks[-1]

    monkeypatch.setattr(pools, "submit", submit_and_kill)
    with pytest.warns(UserWarning, match="worker process died, and was replaced"):
        assert results(2).equals(results(1))


def test_a_broken_executor_is_named_and_the_checkpoint_kept():
    class Failing(ThreadPoolExecutor):
        left = 3

        def submit(self, *arguments):
            self.left -= 1
            if self.left < 0:
                raise BrokenExecutor
            return super().submit(*arguments)

    with (
        Failing(1) as pool,
        pytest.raises(ChildProcessError, match="progress is in 'run'"),
    ):
        quick("data.csv", "score ~ arm", **TRIAL, executor=pool, checkpoint="run")
    resumed = quick("data.csv", "score ~ arm", **TRIAL, checkpoint="run")
    assert Path("run").exists()
    assert resumed.posterior.equals(quick("data.csv", "score ~ arm", **TRIAL).posterior)


@pytest.mark.parametrize("damage", ["*.nbi", "*.nbc", "full"])
def test_a_damaged_or_full_cache(damage, tmp_path):
    code = "import numpy; from msnmix.base.linear_algebra import cholesky as f\n"
    code += "print(f(4 * numpy.eye(1)).item(), len(f.stats.cache_hits))"

    def call(before=""):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-B", "-c", before + code], env=env, text=True
        )

    if damage == "full":
        assert (
            call(
                "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))\n"
            )
            == "2.0 0\n"
        )
        return
    call()
    for path in (tmp_path / "cache").rglob(damage):
        os.truncate(path, 100)
    assert [call(), call()] == ["2.0 0\n", "2.0 1\n"]


@pytest.mark.parametrize("installed", [True, False])
def test_labels_in_chinese(installed, monkeypatch, capsys):
    if not installed:
        usual = {
            x: path for x, path in fonts._installed().items() if x.startswith("DejaVu")
        }
        monkeypatch.setattr(fonts, "_installed", lambda: usual)
    elif not any(
        "第" in fonts._characters(path) for path in fonts._installed().values()
    ):
        pytest.skip("no Chinese font is installed")
    data = small_trial()
    data.assign(week=data["week"].map("第{}周".format)).to_csv("data.csv", index=False)
    assert main(["fit", *SHORT]) == 3
    said = capsys.readouterr().err
    assert "Glyph" not in said and said.count("Noto Sans CJK") == (not installed)
