"""Times whole kneescope commands beside their peers, in one run.

Needs `pip install numpy libcachesim==0.3.5 kneeliverse kvcache-simulator==0.1.3`, GNU time, zstd and a release build:

    python3 benches/peers.py [--mrc-profiler PATH] [--release PATH] [SUITE ...]

With no suite, all run. Those on real data find it through KNEESCOPE_REFERENCE_DIR.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import commands
import numpy as np
import twins
from earlier import beside_earlier
from harness import CHUNK, KNEESCOPE, OBJECTS, Run, reference_data, run, run_once, side_by_side, write_zipf, zipf_keys
from hot_keys import hot_keys
from logs import logs
from prefix_caches import prefix_caches

ARC_SIZES: list[int] = [10_000, 50_000, 100_000, 400_000]

# Prints the miss ratio at each size. process_trace loops in C.
LIBCACHESIM = """
import sys, libcachesim as lcs
path, policy, *sizes = sys.argv[1:]
for size in sizes:
    options = lcs.ReaderInitParam(ignore_obj_size=True)
    kind = lcs.TraceType.ORACLE_GENERAL_TRACE
    if path.endswith(".csv"):
        options = lcs.ReaderInitParam(ignore_obj_size=True, has_header=True, has_header_set=True, delimiter=",",
                                      obj_id_is_num=True, obj_id_is_num_set=True)
        options.time_field, options.obj_id_field, options.obj_size_field = 1, 2, 3
        kind = lcs.TraceType.CSV_TRACE
    print(getattr(lcs, policy)(int(size)).process_trace(lcs.TraceReader(path, kind, options))[0])
"""

# Prints the size at each knee that the Z-Method finds after RDP, and then how long finding them took.
KNEELIVERSE = """
import sys, time, numpy, kneeliverse.rdp as rdp, kneeliverse.zmethod as zmethod
points = numpy.loadtxt(sys.argv[1], delimiter=",")
started = time.perf_counter()
reduced = points[rdp.rdp(points, 0.01)[0]]
knees = zmethod.knees(reduced, 0.01, 0.01, 0.5, points[-1, 0], [points[:, 1].max(), points[:, 1].min()])
print(*reduced[knees[knees > 0], 0], time.perf_counter() - started)
"""


def report(title: str, ours: Run, peer: str, theirs: Run) -> None:
    ratio = ours.seconds / theirs.seconds
    verdict = f"{ratio:.2f} times as long" if ratio > 1 else f"{1 / ratio:.2f} times as fast"
    print(f"{title:36} ours {ours}   {peer} {theirs}   {verdict}", flush=True)


def compare(title: str, trace: Path, policy: str, sizes: list[int], flags: list[str]) -> None:
    curve = trace.with_name("curve.csv")
    ours, theirs = side_by_side(
        [KNEESCOPE, "mrc", str(trace), "--policy", policy, "-o", str(curve), *flags],
        [sys.executable, "-c", LIBCACHESIM, str(trace), policy, *map(str, sizes)],
    )
    ratios = dict(line.split(",")[:2] for line in curve.read_text().splitlines())
    gap = max(abs(float(ratios[str(size)]) - float(ratio)) for size, ratio in zip(sizes, theirs.output.split()))
    report(title, ours, "libCacheSim", theirs)
    print(f"  the miss ratios differ by {gap:.0e}")


def peers(folder: Path) -> None:
    keys = next(zipf_keys(1))
    binary, text = folder / "zipf.bin", folder / "zipf.csv"
    write_zipf(binary, 1)
    text.write_text("time,key,size\n" + "".join(f"{row // 1000},{key},4096\n" for row, key in enumerate(keys.tolist())))
    compare("whole LRU curve / one size", binary, "LRU", [100_000], [])
    compare("ARC at four sizes", binary, "ARC", ARC_SIZES, ["--sizes", ",".join(map(str, ARC_SIZES))])
    compare("the same LRU from CSV", text, "LRU", [100_000], [])


def scale(folder: Path) -> None:
    trace = folder / "long.bin"
    write_zipf(trace, 10)
    exact = [KNEESCOPE, "mrc", str(trace), "-o", str(folder / "curve.csv")]
    print(f"exact LRU, 100 million requests    {run(exact)}")
    print(f"ARC on them at four sizes          {run_once([*exact, '--policy=arc', '--sizes=10k,50k,100k,400k'])}")
    automatic = run_once([KNEESCOPE, "mrc", str(trace), "--policy=arc", "--json"])
    curve = json.loads(automatic.output)["curves"][0]
    band = 100 * max(point["error"] for point in curve["points"])
    print(
        f"ARC's whole curve, by auto         {automatic}   rate {curve['sample_rate']:.3}, widest band {band:.2f} points"
    )
    keys = next(zipf_keys(1))
    # Each lap has new objects, so a billion requests name about 90 million.
    laps = ((keys + np.uint64(lap * OBJECTS)).astype(">u8").tobytes() for lap in range(100))
    piped = run_once([KNEESCOPE, "mrc", "-", "--format", "be64", "--sample-size", "8192"], laps)
    print(f"a billion piped, 8,192 keys        {piped}")


def sampling(profiler: str | None, folder: Path) -> None:
    """SHARDS beside merely reading the file, and beside mrcProfiler."""
    trace = folder / "zipf.oracleGeneral"
    theirs = [
        "oracleGeneral",
        "--algo=LRU",
        "--profiler=SHARDS",
        "--profiler-params=FIX_RATE,0.01,42",
        "--size=40MB,4GB,100",
    ]
    for chunks in (5, 50):
        write_zipf(trace, chunks)
        ours, reading, *profiled = side_by_side(
            [KNEESCOPE, "mrc", str(trace), "--sample-rate", "0.01"],
            ["dd", f"if={trace}", "of=/dev/null", "bs=1M"],
            *([[profiler, str(trace), *theirs]] if profiler else []),
            times=5,
        )
        for peer, result in zip(("dd", "mrcProfiler"), [reading, *profiled]):
            report(f"SHARDS at 0.01, {chunks * 10} million", ours, peer, result)


def twitter(folder: Path) -> None:
    """Text keys of 44 bytes, with one set in ten requests."""
    trace = folder / "twitter.csv.zst"
    words = np.random.default_rng(1).bytes(16 * (OBJECTS + 1)).hex()
    rows = [
        f",q:q:1:items:{words[32 * key : 32 * key + 32]},44,{20 + key % 900},{key % 30}," for key in range(OBJECTS + 1)
    ]
    ends = ["set,3600\n"] + ["get,0\n"] * 9
    text = "".join(f"{row // 1000}{rows[key]}{ends[row % 10]}" for row, key in enumerate(next(zipf_keys(1)).tolist()))
    packed = subprocess.run(["zstd"], input=text.encode(), capture_output=True, check=True).stdout
    for laps in (1, 10):
        trace.write_bytes(packed * laps)
        ours, unpacking = side_by_side(
            [KNEESCOPE, "mrc", str(trace), "-o", str(folder / "curve.csv")],
            ["zstd", "-dc", str(trace), "-o", "/dev/null"],
            times=5 if laps == 1 else 1,
        )
        report(f"exact LRU, {laps * CHUNK // 10**6} million Twitter rows", ours, "zstd -dc", unpacking)


def knees(_: Path) -> None:
    curve = str(reference_data() / "curves" / "web2.csv")
    ours, theirs = side_by_side(
        [KNEESCOPE, "knees", curve, "--method=z", "--preset=kneeliverse", "--json"],
        [sys.executable, "-c", KNEELIVERSE, curve],
    )
    *their_sizes, seconds = map(float, theirs.output.split())
    sizes = [knee["size"] for knee in json.loads(ours.output)["knees"]]
    report("RDP and the Z-Method on web2", ours, "kneeliverse", theirs)
    shared = len(set(sizes) & set(their_sizes))
    print(
        f"  its own work takes {seconds:.2f} s; of our {len(sizes)} knees and its {len(their_sizes)}, {shared} are the same"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--mrc-profiler", metavar="PATH", help="libCacheSim's mrcProfiler, for the suite sampling")
    parser.add_argument("--release", metavar="PATH", help="an earlier kneescope, for the suites engine and logs")
    parser.add_argument("suites", nargs="*", metavar="SUITE")
    arguments = parser.parse_args()
    suites: dict[str, Callable[[Path], None]] = {
        "peers": peers,
        "scale": scale,
        "sampling": partial(sampling, arguments.mrc_profiler),
        "twitter": twitter,
        "engine": partial(beside_earlier, arguments.release),
        "logs": partial(logs, arguments.release),
        "prefix-caches": prefix_caches,
        "knees": knees,
        "hot-keys": hot_keys,
        "groups": commands.groups,
        "labels": commands.labels,
        "tiers": commands.tiers,
        "buy": commands.buy,
        "traffic": commands.traffic,
        "twins": twins.accuracy,
        "twin-scales": twins.scales,
        "twin-speed": twins.speed,
        "plan": commands.plan,
        "memory": commands.memory,
    }
    if unknown := set(arguments.suites) - set(suites):
        parser.error(f"there is no suite {min(unknown)}; the suites are {', '.join(suites)}")
    for name in arguments.suites or suites:
        with tempfile.TemporaryDirectory() as folder:
            suites[name](Path(folder))


if __name__ == "__main__":
    main()
