import os
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import psutil
import pytest

from arena.exceptions import InputError
from tests.registry.test_plugins import PLUGIN
from tests.running.test_faults import check_every_fault
from tests.running.test_runs import ROSTER
from tests.support import FAULTY, contents, run, wait_until, write


@pytest.fixture
def cluster(in_an_empty_folder, request):
    with distributed.LocalCluster(
        n_workers=getattr(request, "param", 2),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    ) as started:
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [found for member in family for found in member.net_connections()]
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        yield started


def test_a_cluster_that_loses_a_worker_gives_the_results_of_a_local_run(cluster):
    """The loose file exists only as the source that travels, and no process is left behind."""
    keys = ROSTER | {"horizons": [300, 70_000], "repetitions": 1, "plugins": [FAULTY]}
    keys |= {
        "forecasters": ["hart", "frequency", "saboteur(loop, at=69000, unless=go)"],
        "adversaries": ["epochs", "ramp"],
    }
    with ThreadPoolExecutor(1) as background:
        running = background.submit(run, "dask.db", scheduler=cluster.scheduler_address, **keys)
        wait_until(lambda: any(Path().glob("reached-*")))
        Path("go").touch()
        for marker in Path().glob("reached-*"):
            psutil.Process(int(marker.name.removeprefix("reached-"))).parent().kill()
        assert running.result(120).failed == 0
    run("local.db", **keys)
    assert contents("dask.db") == contents("local.db")

    def arena_workers():
        children = psutil.Process().children(recursive=True)
        return [
            c
            for c in children
            if c.status() != psutil.STATUS_ZOMBIE and "arena._running" in " ".join(c.cmdline())
        ]

    wait_until(lambda: not arena_workers())


def test_each_fault_loses_one_match_on_a_cluster_too(cluster):
    """No Dask worker dies of it."""
    before = set(cluster.scheduler.workers)
    check_every_fault(scheduler=cluster.scheduler_address)
    assert set(cluster.scheduler.workers) == before


def test_a_worker_without_the_plugin_is_named_before_play(cluster, monkeypatch, tmp_path):
    """As is one with another version of it, or of NumPy."""
    write("here/only_here.py", PLUGIN % ("", 0.25, "mine"))
    write("there/only_here.py", PLUGIN % ("", 0.75, "mine"))
    write("there/numpy-1.0.dist-info/METADATA", "Name: numpy\nVersion: 1.0\n")
    monkeypatch.syspath_prepend(tmp_path / "here")
    lacking, differing = sorted(cluster.scheduler.workers)
    with distributed.Client(cluster, set_as_default=False) as client:
        client.run(
            exec,
            f"import sys; sys.path.insert(0, {os.fspath(tmp_path / 'there')!r})",
            {},
            workers=[differing],
        )
    with pytest.raises(InputError) as refusal:
        run(forecasters=[__import__("only_here").Mine], scheduler=cluster.scheduler_address)
    assert f"{lacking}: it lacks the package only_here" in str(refusal.value)
    assert f"{differing}: its only_here differs" in str(refusal.value)
    assert str(refusal.value).count("it has numpy 1.0, and this run has") == 1
    assert not Path("arena.db").exists()


@pytest.mark.exhaustive
def test_an_address_with_no_scheduler_is_bad_input():
    """The port is one that this test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")


@pytest.mark.parametrize("cluster", [0], indirect=True)
def test_an_adaptive_cluster_with_no_worker_is_woken(cluster, caplog):
    """It starts one only for a waiting task."""
    cluster.adapt(minimum=0, maximum=1, interval="100ms", wait_count=30)
    assert run(scheduler=cluster.scheduler_address).failed == 0
    assert "Waiting for a Dask worker" in caplog.text


@pytest.mark.exhaustive
@pytest.mark.parametrize("cluster", [1], indirect=True)
def test_a_run_says_when_all_workers_have_gone_and_ends_when_one_comes(cluster, caplog):
    """The match in play starts again."""
    keys = {"forecasters": ["saboteur(sleep, unless=go)"], "plugins": [FAULTY]}
    with ThreadPoolExecutor(1) as background:
        running = background.submit(run, scheduler=cluster.scheduler_address, **keys)
        try:
            wait_until(lambda: any(Path().glob("reached-*")))
            cluster.scale(0)
            wait_until(lambda: "Waiting for a Dask worker" in caplog.text)
        finally:
            Path("go").touch()
            cluster.scale(1)
        assert running.result(120).failed == 0
