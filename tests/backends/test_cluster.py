"""A real scheduler and real worker processes, on loopback."""

import json
import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster

import gpu_match as gm
from tests.support.helpers import without_timing
from tests.support.jobs import JOBS, WEIGHTED, everything

pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.xdist_group("cluster")]


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as local,
        Client(local) as client,
    ):
        yield client


@pytest.mark.parametrize("name", JOBS)
def test_the_result_equals_the_local_one(client, name):
    remote = gm.sensitivity(WEIGHTED, client=client, verify=2, **JOBS[name])
    assert "2 workers" in remote.hardware
    assert everything(remote) == everything(gm.sensitivity(WEIGHTED, **JOBS[name]))


def test_the_command_with_a_checkpoint(client, cli):
    done = cli(
        "sensitivity",
        "grid:9x9",
        "--scheduler",
        client.scheduler.address,
        "--checkpoint",
        "c",
        "--json",
    )
    assert without_timing(gm.sensitivity("grid:9x9")).items() <= json.loads(done.stdout).items()


def test_the_graph_is_sent_once_and_then_forgotten(client, monkeypatch):
    sent, pack = [], gm.Graph.__getstate__
    monkeypatch.setattr(gm.Graph, "__getstate__", lambda graph: sent.append(graph) or pack(graph))
    gm.sensitivity("grid:30x30", trials=4000, client=client)
    assert len(sent) == 1
    assert "gpu-match" not in str(client.run(lambda dask_worker: list(dask_worker.plugins)))


def test_a_worker_killed_midway(client):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(step, done, total):
        if victims and done > total / 4:
            os.kill(victims.pop(), signal.SIGKILL)

    remote = gm.sensitivity("grid:30x30", trials=4000, client=client, progress=kill)
    assert not victims
    assert everything(remote) == everything(gm.sensitivity("grid:30x30", trials=4000))
    client.wait_for_workers(2)


def test_a_scheduler_that_does_not_answer(cli):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        for scheme in ("tcp", "unknown"):
            address = f"{scheme}://127.0.0.1:{own.getsockname()[1]}"
            assert (
                "cannot reach"
                in cli("sensitivity", "path:3", "--scheduler", address, status=2).stderr
            )
