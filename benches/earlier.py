"""Runs the same commands under this kneescope and another build, to show what a change costs and what it alters."""

from pathlib import Path

import numpy as np
from harness import KNEESCOPE, OBJECTS, reference_data, side_by_side, write_zipf, zipf_keys
from numpy.typing import NDArray

LOG_REQUESTS: int = 3_000_000
POLICIES: str = "lru,arc,fifo,clock,sieve,s3fifo,slru,s4lru,lfu,belady,random,markers,plru"


def object_sizes(largest: int) -> NDArray[np.int64]:
    """By key: log-normal around 3 kB, with a long tail."""
    return np.random.default_rng(2).lognormal(8, 1.5, OBJECTS + 1).clip(50, largest).astype(np.int64)


def write_access_log(path: Path, changing_share: float) -> None:
    """In `changing_share` of the responses, the object is a little larger than usual."""
    keys = next(zipf_keys(1))[:LOG_REQUESTS]
    sizes = object_sizes(10**8)[keys] + (np.random.default_rng(3).random(LOG_REQUESTS) < changing_share)
    with path.open("w") as log:
        for row, (key, size) in enumerate(zip(keys.tolist(), sizes.tolist())):
            time = f"01/Mar/2026:10:{row // 60_000:02}:{row // 1000 % 60:02} +0000"
            log.write(f'10.0.0.1 - - [{time}] "GET /items/{key} HTTP/1.1" 200 {size} "-" "curl/8.5"\n')


def write_redis_log(path: Path) -> None:
    """A key is set after its first get, as by a client that refills."""
    sizes = (object_sizes(10**4) // 20).tolist()
    seen: set[int] = set()
    with path.open("w") as log:
        for row, key in enumerate(next(zipf_keys(1))[:LOG_REQUESTS].tolist()):
            start = f"{1_700_000_000 + row / 1000:.6f} [0 127.0.0.1:50000]"
            log.write(f'{start} "GET" "item:{key}"\n')
            if key not in seen:
                seen.add(key)
                log.write(f'{start} "SET" "item:{key}" "{"v" * sizes[key]}"\n')


def beside_earlier(earlier: str | None, folder: Path) -> None:
    """It reads real traces from KNEESCOPE_REFERENCE_DIR. With no `earlier`, it only times this build."""
    write_zipf(folder / "zipf.bin", 1)
    write_access_log(folder / "access.log", 0)
    write_access_log(folder / "changing.log", 0.01)
    write_redis_log(folder / "redis.log")
    for trace in (reference_data() / "traces").iterdir():
        (folder / trace.name).symlink_to(trace.resolve())
    devices = "--device DRAM:4:1us --device NVMe:0.12:80us --origin 500us --target 150us"
    for line in (
        "mrc zipf.bin",
        "mrc zipf.bin --policy arc --sizes 10k,50k,100k,400k",
        "mrc zipf.bin --sample-rate 0.01 --sizes 10k,50k,100k,400k",
        "mrc zipf.bin --unit bytes",
        "timeline zipf.bin --sizes 10k",
        f"mrc cloudPhysicsIO.vscsi --policy {POLICIES}",
        "tiers cloudPhysicsIO.vscsi --select even:50",
        "tiers twitter_cluster52.csv.zst --unit bytes --select even:20",
        f"buy OLTP.lis.zst {devices}",
        "twin OLTP.lis.zst",
        "advise OLTP.lis.zst --policy arc --at 10k --target 40%",
        "mrc access.log --unit bytes",
        "advise access.log --unit bytes --at 1GiB --target 40%",
        "mrc changing.log --unit bytes",
        "mrc redis.log --unit bytes",
    ):
        command, trace_name, *flags = line.split()
        builds = [KNEESCOPE, earlier] if earlier else [KNEESCOPE]
        ours, *others = side_by_side(*([build, command, str(folder / trace_name), *flags] for build in builds))
        beside = "".join(f"   earlier {run}   {'same' if run.output == ours.output else 'differs'}" for run in others)
        print(f"{line[:56]:56} {ours}{beside}", flush=True)
