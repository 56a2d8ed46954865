"""How many cores this process may really use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# What Slurm, Grid Engine, PBS and Torque grant a job on this machine, and Python's own override.
_VARIABLES = (
    *("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS", "PBS_NUM_PPN"),
    "PYTHON_CPU_COUNT",
)


def usable_cores(root: Path = Path("/")) -> int:
    """The least of the affinity mask, a container's quota and a batch job's allocation."""
    limits = [os.cpu_count() or 1]
    if hasattr(os, "sched_getaffinity"):
        limits = [len(os.sched_getaffinity(0))]
    limits += [int(text) for name in _VARIABLES if (text := os.getenv(name, "")).isdecimal()]
    for folder in _control_groups(root):
        with suppress(OSError, ValueError, ZeroDivisionError):
            limits.append(_quota(folder))
    return min(limit for limit in limits if limit > 0)


def _control_groups(root: Path) -> Iterator[Path]:
    """The folder of each of this process's groups, and those above it, whose quotas bind too."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(name.lstrip("/"))
                for folder in (group, *group.parents):
                    yield root / "sys/fs/cgroup" / controllers / folder


def _quota(folder: Path) -> int:
    """With no quota, version 2 says "max", which raises ValueError, and version 1 says -1."""
    names = ["cpu.max"]
    if not (folder / "cpu.max").exists():
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
    quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
    return math.ceil(quota / period)
