"""Limits in made-up cgroup trees, and systems on which shopproof cannot run."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest

import shopproof
from shopproof.compare.running import machine
from support.commands import ROOT

MB = 2**20
V2 = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = """33 32 0:30 {0} /sys/fs/cgroup/cpu,cpuacct rw shared:9 - cgroup cgroup rw,cpu,cpuacct
35 32 0:32 {0} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset
36 32 0:33 {0} /sys/fs/cgroup/my\\040memory rw - cgroup cgroup rw,memory
42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw
"""
IN_V1 = "4:memory:{0}\n3:cpuset:/other\n2:cpu,cpuacct:{0}\n0::/\n"
SLURM_V2 = {
    "slurm/job/step/memory.max": "max",
    "slurm/job/step/cpu.max": "600000 100000",
    "slurm/job/memory.max": 300 * MB,
    "slurm/job/cpu.max": "350000 100000",
    "slurm/memory.max": 400 * MB,
    "slurm/cpu.max": "max 100000",
    "slurm/other/memory.max": MB,
}
SLURM_V1 = {
    "my memory/job/step/memory.limit_in_bytes": 9223372036854771712,
    "my memory/job/memory.limit_in_bytes": 200 * MB,
    "cpu,cpuacct/job/step/cpu.cfs_quota_us": -1,
    "cpu,cpuacct/job/step/cpu.cfs_period_us": 100000,
    "cpu,cpuacct/job/cpu.cfs_quota_us": 200000,
    "cpu,cpuacct/job/cpu.cfs_period_us": 50000,
}
DOCKER_V1 = {
    "my memory/memory.stat": f"cache 1\nhierarchical_memory_limit {100 * MB}",
    "cpu,cpuacct/cpu.cfs_quota_us": 50000,
    "cpu,cpuacct/cpu.cfs_period_us": 100000,
}


@pytest.mark.parametrize(
    ("mounts", "groups", "files", "cores", "memory"),
    [
        (V2, "0::/slurm/job/step\n", SLURM_V2, 3, 300 * MB),
        (V2, "0::/\n", {"cpu.max": "200000 100000", "memory.max": 50 * MB}, 2, 50 * MB),
        (V1.format("/"), IN_V1.format("/job/step"), SLURM_V1, 4, 200 * MB),
        (V1.format("/docker/a"), IN_V1.format("/docker/a"), DOCKER_V1, 1, 100 * MB),
        (V2, "0::/../outside\n", {"cpu.max": "1 0", "memory.max": "?"}, 64, None),
        ("", "", {}, 64, None),
    ],
)
def test_the_tightest_limit_counts(tmp_path, monkeypatch, mounts, groups, files, cores, memory):
    tree = {f"sys/fs/cgroup/{name}": f"{content}\n" for name, content in files.items()}
    for name, content in (
        tree | {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups}
    ).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    assert machine.available_cores() == cores
    assert machine.total_memory() == (memory or psutil.virtual_memory().total)


@pytest.mark.parametrize(
    ("system", "words"),
    [("MINGW64_NT x86_64", "WSL"), ("Darwin x86_64", "Intel"), ("Darwin arm64", "macOS 15")],
)
def test_the_run_script_names_what_will_not_install(tmp_path, system, words):
    for name, answer in {"uname": system, "sw_vers": "14.6", "uv": "installing"}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\necho {answer}\n")
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    command = [shutil.copy(ROOT / "run", tmp_path), "shopproof"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr


def test_native_windows_is_told_in_one_line_what_to_do(monkeypatch):
    solve = shopproof.solve
    with monkeypatch.context() as patch, pytest.raises(shopproof.InputError) as error:
        instance = shopproof.load("ft06")
        patch.setattr(sys, "platform", "win32")
        solve(instance)
    assert "check, verify" in str(error.value)
    assert "WSL" in str(error.value)
    assert "\n" not in str(error.value)
