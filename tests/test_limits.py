import pytest

from gpu_match import limits


@pytest.fixture
def groups(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "_CGROUP", tmp_path)
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(limits.os, "sched_getaffinity", lambda _: set(range(64)), raising=False)

    def put(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return limits.usable_cores(), limits.free_memory()

    return put


def test_version_2_groups(groups):
    assert groups({"membership": "0::/jobs/mine", "jobs/mine/cpu.max": "max 100000"})[0] == 64
    assert groups({"jobs/cpu.max": "250000 100000", "jobs/memory.max": 9000}) == (3, 9000)
    assert groups({"jobs/memory.current": 7000})[1] == 2000
    assert groups({"jobs/memory.stat": "anon 5000\ninactive_file 500"})[1] == 2500
    assert groups({"jobs/mine/memory.max": 100, "jobs/mine/memory.current": 200})[1] == 0


def test_version_1_groups_as_slurm_nests_them(groups):
    job = "slurm/uid_7/job_42"
    files = {
        "membership": f"9:memory:/{job}/step_0\n4:cpu,cpuacct:/{job}/step_0\n0::/",
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        f"memory/{job}/memory.limit_in_bytes": 9000,
        f"memory/{job}/memory.usage_in_bytes": 4000,
        f"memory/{job}/memory.stat": "inactive_file 1\ntotal_inactive_file 1000",
        f"cpu/{job}/cpu.cfs_quota_us": 400_000,
        f"cpu/{job}/cpu.cfs_period_us": 100_000,
        f"cpu/{job}/step_0/cpu.cfs_quota_us": -1,
    }
    assert groups(files) == (4, 6000)
