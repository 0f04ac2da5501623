import itertools
import logging
import threading
import time
from concurrent.futures import CancelledError

import numpy as np
import pytest

import wasp1d
from wasp1d.errors import InputError
from wasp1d.studies.running import checkpoint, fingerprint, threads
from wasp1d.studies.running.executor import Executor, run
from wasp1d.studies.running.fingerprint import Fingerprints


def square(number):
    time.sleep(0.002 * (number % 3))  # so that they finish out of order
    return np.array([number**2])


def refuse_three(number):
    if number == 3:
        raise InputError("three")
    return number


def resumed(folder, tasks, function=square):
    with Executor(2, checkpoint=folder) as executor:
        values = [int(value[0]) for value in executor.map(function, tasks)]
    assert values == [task**2 for task in tasks]
    return executor.resumed


def test_values_come_in_order_and_progress_counts_every_map():
    seen = []
    with Executor(3, progress=lambda *counts: seen.append(counts)) as executor:
        executor.expect(30)
        assert np.concatenate(list(executor.map(square, range(20)))).tolist() == [n**2 for n in range(20)]
        list(executor.map(square, range(10)))
    assert seen == sorted(seen) and seen[-1] == (30, 30) and {total for _, total in seen} == {30}


def test_only_a_few_tasks_are_taken_ahead():
    endless = itertools.count()
    with Executor(2) as executor:
        list(itertools.islice(executor.map(square, endless), 5))
    assert next(endless) <= 5 + 2 * threads.AHEAD


def test_tasks_run_side_by_side():
    meeting = threading.Barrier(3, timeout=20)
    with Executor(3) as executor:
        assert sorted(executor.map(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


def test_bad_input_in_a_task_stays_bad_input():
    with pytest.raises(InputError, match="three"), Executor(2) as executor:
        list(executor.map(refuse_three, range(9)))


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2", True])
def test_workers_are_a_whole_number(workers):
    with pytest.raises(InputError, match="workers"):
        Executor(workers)


def test_an_interruption_ends_the_run_in_hand():
    case = wasp1d.load("streeter-phelps", {"time.end": "2060-01-01", "time.output_every": "365 d"})
    started, ended = threading.Event(), threading.Event()

    def task(number):
        if number == 0:
            return started.wait(60)
        started.set()
        with pytest.raises(CancelledError):
            run(case)
        return ended.set()

    with pytest.raises(KeyboardInterrupt), Executor(2) as executor:
        for _ in executor.map(task, range(2)):
            raise KeyboardInterrupt
    assert ended.wait(120)


def test_finished_tasks_are_resumed_and_counted_aloud(tmp_path, caplog):
    assert resumed(tmp_path, range(6)) == 0
    with caplog.at_level(logging.INFO, "wasp1d"):
        assert resumed(tmp_path, range(10)) == 6
    assert "Resumed 6 finished runs" in caplog.text


@pytest.mark.parametrize("damage", [lambda data: data[:-5], lambda data: data[:-9] + b"?" + data[-8:]])
def test_a_damaged_record_is_run_again(tmp_path, damage):
    resumed(tmp_path, range(6))
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert resumed(tmp_path, range(6)) == 5
    assert resumed(tmp_path, range(6)) == 6


def test_another_users_records_are_never_unpickled(tmp_path, monkeypatch):
    resumed(tmp_path, range(4))
    monkeypatch.setattr(checkpoint, "_secret", lambda: b"someone else")
    monkeypatch.setattr(checkpoint.pickle, "loads", pytest.fail)
    assert resumed(tmp_path, range(4)) == 0


def test_discarding_leaves_the_users_files(tmp_path):
    (tmp_path / "mine.runs").touch()
    resumed(shared := checkpoint.SharedFolder(tmp_path, "a study"), range(2))
    shared.discard()
    assert [path.name for path in tmp_path.iterdir()] == ["mine.runs"]


def test_a_fingerprint_follows_the_case_its_data_and_the_version(tmp_path, monkeypatch):
    table = tmp_path / "flow.csv"

    def of(flow, **changes):
        table.write_text(f"time,flow (m3/s)\n2020-07-01,10\n2020-07-06,10\n2020-07-11,{flow}\n", encoding="utf-8")
        case = wasp1d.load("streeter-phelps", {"headwater.flow": {"file": str(table), "column": "flow"}})
        return Fingerprints().of((square, case.replace(changes), {"a", "b"}))

    first = of(11)
    assert first is not None and of(11) == first
    assert of(12) != first
    assert of(11, **{"kinetics.cod_decay": np.nextafter(0.3, 1)}) != first
    monkeypatch.setattr("wasp1d.studies.running.fingerprint.VERSION", "99")
    assert of(11) != first


def test_a_fingerprint_follows_our_own_code(tmp_path, monkeypatch):
    def of(source):
        (tmp_path / "solver.py").write_text(source, encoding="utf-8")
        return fingerprint._source_hash.__wrapped__()

    first = Fingerprints().of("task")
    monkeypatch.setattr(fingerprint, "__file__", str(tmp_path / "studies" / "fingerprint.py"))
    assert of("step = 1") == of("step = 1") != of("step = 2")
    monkeypatch.setattr(fingerprint, "_source_hash", lambda: b"edited")
    assert Fingerprints().of("task") != first


def test_a_fingerprint_follows_a_users_own_code():
    def of(source):
        space = {"__name__": "notebook"}
        exec(source, space)
        return Fingerprints().of(space["f"])

    sources = ["K = 1\ndef f(c): return K * c", "K = 2\ndef f(c): return K * c", "K = 1\ndef f(c): return K + c"]
    assert len({of(source) for source in sources * 2} - {None}) == 3


@pytest.mark.parametrize(
    ("variables", "files", "cores"),
    [
        ({}, {}, 64),
        ({"SLURM_CPUS_PER_TASK": "4", "SLURM_CPUS_ON_NODE": "32"}, {}, 4),
        ({"SLURM_CPUS_PER_TASK": "many", "NCPUS": "0", "NSLOTS": "6"}, {}, 6),
        ({"LSB_DJOB_NUMPROC": "200"}, {}, 64),
        ({}, {"cpu.max": "max 100000", "job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ({}, {"cpu,cpuacct/cpu.cfs_quota_us": "200000", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 2),
        ({}, {"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_granted_cores(tmp_path, monkeypatch, variables, files, cores):
    monkeypatch.setattr(threads.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(threads.os, "environ", variables)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": "4:cpu,cpuacct:/docker/1\n0::/job/step"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n", encoding="utf-8")
    assert threads.granted_cores(tmp_path) == cores
