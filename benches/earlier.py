"""Runs the same commands under this kneescope and another build, to show what a change costs and what it alters."""

from pathlib import Path

from harness import KNEESCOPE, reference_data, side_by_side, write_zipf
from logs import write_access_log

POLICIES: str = "lru,arc,fifo,clock,sieve,s3fifo,slru,s4lru,lfu,belady,random,markers,plru"


def beside_earlier(earlier: str | None, folder: Path) -> None:
    """It reads real traces from KNEESCOPE_REFERENCE_DIR. With no `earlier`, it only times this build."""
    write_zipf(folder / "zipf.bin", 1)
    write_access_log(folder / "access.log")
    write_access_log(folder / "changing.log", changing_share=0.01)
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
        "advise access.log --unit bytes --at 1GiB --target 40%",
        "mrc changing.log --unit bytes",
    ):
        command, trace_name, *flags = line.split()
        builds = [KNEESCOPE, earlier] if earlier else [KNEESCOPE]
        ours, *others = side_by_side(*([build, command, str(folder / trace_name), *flags] for build in builds))
        beside = "".join(f"   earlier {run}   {'same' if run.output == ours.output else 'differs'}" for run in others)
        print(f"{line[:56]:56} {ours}{beside}", flush=True)
