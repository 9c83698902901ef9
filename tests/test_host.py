"""Limits on memory and cores, read from made-up cgroup trees."""

import pytest

from thtw_compile import host

MB = 2**20
V2 = "0::/job/step\n", ["/ {root}/v2 rw shared:4 - cgroup2 cgroup2 rw"]
V1 = (
    "4:memory:/docker/7/job\n2:cpu,cpuacct:/docker/7/job\n0::/\n",
    [f"/docker/7 {{root}}/{name} rw - cgroup cgroup rw,{name}" for name in ("memory", "cpu,cpuacct")],
)


@pytest.fixture
def proc(tmp_path, monkeypatch):
    def written(cgroup, mounts, files):
        mountinfo = "".join(f"36 27 0:32 {mount.format(root=tmp_path)}\n" for mount in mounts)
        for name, text in {"proc/self/cgroup": cgroup, "proc/self/mountinfo": mountinfo, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}")
        return str(tmp_path / "proc")

    monkeypatch.setattr("os.sched_getaffinity", lambda pid: set(range(16)), raising=False)
    return written


def test_an_ancestors_limits_hold_under_v2(proc):
    job = {"memory.max": 300 * MB, "memory.current": 200 * MB, "memory.stat": f"anon 1\ninactive_file {50 * MB}\n"}
    files = {f"v2/job/{name}": text for name, text in (job | {"cpu.max": "250000 100000\n"}).items()}
    folder = proc(*V2, files | {"v2/job/step/memory.max": "max\n", "v2/job/step/cpu.max": "max 100000\n"})
    assert (host.usable_cores(folder), host.total_memory(folder), host.free_memory(folder)) == (3, 300 * MB, 150 * MB)


def test_a_container_sees_its_own_cgroup_as_the_root_under_v1(proc):
    files = {
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/job/memory.limit_in_bytes": 100 * MB,
        "memory/job/memory.usage_in_bytes": 30 * MB,
        "cpu,cpuacct/cpu.cfs_quota_us": 50000,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/job/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/job/cpu.cfs_period_us": 100000,
    }
    folder = proc(*V1, files)
    assert (host.usable_cores(folder), host.total_memory(folder), host.free_memory(folder)) == (1, 100 * MB, 70 * MB)


def test_without_cgroups_the_machine_is_the_limit(proc):
    folder = proc("", [], {"proc/meminfo": "MemTotal: 9000 kB\nMemAvailable: 2048 kB\n"})
    assert (host.usable_cores(folder), host.free_memory(folder)) == (16, 2 * MB)
    assert host.total_memory(folder) >= host.total_memory() > 2 * MB
