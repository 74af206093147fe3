"""Would a sample be more accurate if it counted the hottest keys exactly?

Such a sample is written as a trace in which a hot key has its own size and any other sampled key its size divided by the
rate. The bytes that a full-sized cache misses on that trace are then the estimate, under any policy.
"""

from pathlib import Path

import numpy as np
from harness import KNEESCOPE, OBJECTS, records, run_once, zipf_keys
from numpy.typing import NDArray

SEEDS: int = 5
# The hottest keys are those of this many first requests, as one pass over a trace could find them.
PREFIX: int = 1_000_000


def missed_bytes(
    trace: Path, policy: str, caches: list[int], keys: NDArray[np.uint64], sizes: NDArray[np.uint64]
) -> NDArray[np.float64]:
    trace.write_bytes(records(keys, sizes))
    flags = [f"--policy={policy}", "--unit=bytes", "--sample-rate=1", f"--sizes={','.join(map(str, caches))}"]
    rows = run_once([KNEESCOPE, "mrc", str(trace), *flags]).output.splitlines()
    column = 2 if "byte_miss_ratio" in rows[0] else 1
    ratios: NDArray[np.float64] = np.loadtxt(rows, delimiter=",", skiprows=1, usecols=column)
    return ratios * float(sizes.sum())


def study(trace: Path, title: str, policy: str, caches: list[int], size_of: NDArray[np.uint64]) -> None:
    keys = next(zipf_keys(1))
    total = float(size_of[keys].sum())
    exact = missed_bytes(trace, policy, caches, keys, size_of[keys])
    by_heat = np.argsort(-np.bincount(keys[:PREFIX].astype(np.int64), size_of[keys[:PREFIX]], OBJECTS + 1))
    # Each is the number of hot keys, and one in how many of the others is kept. The last three cost about the same.
    for hot, one_in in ((0, 100), (100, 100), (10, 8), (0, 5)):
        errors: list[float] = []
        shares: list[float] = []
        for seed in range(SEEDS):
            weights = np.where(np.random.default_rng(seed).random(OBJECTS + 1) * one_in < 1, one_in, 0)
            weights[by_heat[:hot]] = 1
            kept = keys[(weights > 0)[keys]]
            estimate = missed_bytes(trace, policy, caches, kept, (size_of * weights.astype(np.uint64))[kept])
            errors.append(100 * float(np.abs(estimate - exact).max()) / total)
            shares.append(100 * len(kept) / len(keys))
        worst = f"worst point off by {np.mean(errors):.2f} ({min(errors):.2f} to {max(errors):.2f})"
        print(
            f"{title:12} {hot:3} hot keys, 1 in {one_in:3} others: {np.mean(shares):4.1f}% of the references, {worst}"
        )


def hot_keys(folder: Path) -> None:
    trace = folder / "sample.oracleGeneral"
    objects = [10_000, 20_000, 50_000, 100_000, 200_000, 500_000]
    for policy in ("lru", "arc"):
        study(trace, policy, policy, objects, np.ones(OBJECTS + 1, np.uint64))
    sizes = np.random.default_rng(2).lognormal(8, 1, OBJECTS + 1).astype(np.uint64) + np.uint64(1)
    study(trace, "lru in bytes", "lru", [mebibytes << 20 for mebibytes in (10, 30, 100, 300, 1000)], sizes)
