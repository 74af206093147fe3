"""Times whole kneescope commands beside libCacheSim, in one run.

Needs `pip install numpy libcachesim==0.3.5`, GNU time and a release build:

    python3 benches/peers.py [SUITE ...]

The suites are peers, scale, sampling, labels, tiers, buy, traffic, plan and memory; with none, all run.
Inputs are generated from fixed seeds.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

KNEESCOPE = str(Path(__file__).parent.parent / "target" / "release" / "kneescope")
OBJECTS = 1_000_000
CHUNK = 10_000_000
ARC_SIZES = [10_000, 50_000, 100_000, 400_000]
REAL_TRACES = [
    "cloudPhysicsIO.txt",
    "cloudPhysicsIO.vscsi",
    "OLTP.lis.zst",
    "P3.lis.zst",
    "web12.trace.xz --format be32",
]
RECORD = np.dtype([("time", "<u4"), ("id", "<u8"), ("size", "<u4"), ("next", "<i8")])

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


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:6.0f} MB"


def run_once(command: list[str], feed: Iterable[bytes] = ()) -> Run:
    with tempfile.NamedTemporaryFile("r") as memory, tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        timed = ["time", "-f", "%M", "-o", memory.name, *command]
        with subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=output, stderr=subprocess.DEVNULL) as process:
            assert process.stdin is not None
            process.stdin.writelines(feed)
        seconds = time.perf_counter() - started
        if process.returncode != 0:
            raise SystemExit(f"failed: {command}")
        output.seek(0)
        return Run(seconds, int(memory.read()) * 1024 / 1e6, output.read())


def run(command: list[str], times: int = 3) -> Run:
    """The run with the median time."""
    runs = [run_once(command) for _ in range(times)]
    median = statistics.median_low(each.seconds for each in runs)
    return next(each for each in runs if each.seconds == median)


def zipf_keys(chunks: int) -> Iterator[NDArray[np.uint64]]:
    """Zipf(0.9) over a million objects, whose ids say nothing of their rank."""
    random = np.random.default_rng(1)
    shares = np.cumsum(np.arange(1, OBJECTS + 1) ** -0.9)
    ids = random.permutation(OBJECTS).astype(np.uint64) + np.uint64(1)
    for _ in range(chunks):
        yield ids[np.searchsorted(shares, random.random(CHUNK) * shares[-1])]


def records(keys: NDArray[np.uint64]) -> bytes:
    table = np.zeros(len(keys), RECORD)
    table["id"], table["size"], table["next"] = keys, 4096, -1
    return table.tobytes()


def compare(title: str, trace: Path, policy: str, sizes: list[int], flags: list[str]) -> None:
    ours = run([KNEESCOPE, "mrc", str(trace), "--policy", policy, *flags])
    theirs = run([sys.executable, "-c", LIBCACHESIM, str(trace), policy, *map(str, sizes)])
    ratios = dict(line.split(",")[:2] for line in ours.output.splitlines())
    gap = max(abs(float(ratios[str(size)]) - float(ratio)) for size, ratio in zip(sizes, theirs.output.split()))
    speed = theirs.seconds / ours.seconds
    print(f"{title:28} ours {ours}   libCacheSim {theirs}   {speed:5.1f} times as fast   ratios differ by {gap:.0e}")


def peers(folder: Path) -> None:
    keys = next(zipf_keys(1))
    binary, text = folder / "zipf.bin", folder / "zipf.csv"
    binary.write_bytes(records(keys))
    text.write_text("time,key,size\n" + "".join(f"{row // 1000},{key},4096\n" for row, key in enumerate(keys.tolist())))
    compare("whole LRU curve / one size", binary, "LRU", [100_000], [])
    compare("ARC at four sizes", binary, "ARC", ARC_SIZES, ["--sizes", ",".join(map(str, ARC_SIZES))])
    compare("the same LRU from CSV", text, "LRU", [100_000], [])


def scale(folder: Path) -> None:
    trace = folder / "long.bin"
    for chunks in (1, 10):
        with trace.open("wb") as file:
            file.writelines(map(records, zipf_keys(chunks)))
        print(f"exact LRU, {chunks * 10:4} million requests   {run([KNEESCOPE, 'mrc', str(trace)])}")
    keys = next(zipf_keys(1))
    # Each lap has new objects, so a billion requests name about 90 million.
    laps = ((keys + np.uint64(lap * OBJECTS)).astype(">u8").tobytes() for lap in range(100))
    piped = run_once([KNEESCOPE, "mrc", "-", "--format", "be64", "--sample-size", "8192"], laps)
    print(f"a billion piped, 8,192 keys        {piped}")


def sampling(folder: Path) -> None:
    """SHARDS beside merely reading the file."""
    trace = folder / "zipf.oracleGeneral"
    for chunks in (5, 50):
        with trace.open("wb") as file:
            file.writelines(map(records, zipf_keys(chunks)))
        reading = run(["dd", f"if={trace}", "of=/dev/null", "bs=1M"], times=5)
        ours = run([KNEESCOPE, "mrc", str(trace), "--sample-rate", "0.01"], times=5)
        times = ours.seconds / reading.seconds
        print(f"SHARDS at 0.01, {chunks * 10:3} million   {ours}   reading {reading}   {times:.1f} times as long")


def labels(folder: Path) -> None:
    random, sizes = np.random.default_rng(1), np.arange(1, 20_001)
    for index in range(212):
        feet = np.sort(random.choice(np.arange(1500, 19_000, 1500), random.integers(1, 7), replace=False))
        fallen = sum(np.clip(1 + (sizes - foot) / random.integers(10, 800), 0, 1) for foot in feet) / len(feet)
        ratios = 0.95 - 0.7 * fallen - 0.1 * sizes / 20_000 + random.normal(0, 0.001 * (index % 2), len(sizes))
        np.savetxt(folder / f"c{index}.csv", np.c_[sizes, ratios], fmt=["%d", "%.9f"], delimiter=",")
        np.savetxt(folder / f"c{index}_expected.csv", feet, fmt="%d")
    print(f"score all methods, 212 curves   {run([KNEESCOPE, 'score', str(folder), '--method', 'all'])}")
    for method in ("bend", "z", "lmethod"):
        print(f"tune {method:26} {run([KNEESCOPE, 'tune', str(folder), '--method', method], times=1)}")


def tiers(_: Path) -> None:
    """Table I. It reads real traces from KNEESCOPE_REFERENCE_DIR."""
    folder = Path(os.environ["KNEESCOPE_REFERENCE_DIR"]) / "data" / "traces"

    def command(trace: str, flags: str) -> list[str]:
        name, *options = trace.split()
        return [KNEESCOPE, "tiers", str(folder / name), "--json", *options, *flags.split()]

    print(f"LRU Even50 of cloudPhysicsIO in 4 KiB blocks   {run(command(REAL_TRACES[1], '--select even:50'))}")
    for policy in ("lru", "arc"):
        baseline: list[float] = []
        for selection in ("even:50", "even:4", "even:10", "even:13", "z", "z --preset default", "iris:20", "best:20"):
            flags = f"--policy {policy} --select {selection}"
            results = [json.loads(run_once(command(trace, flags)).output) for trace in REAL_TRACES]
            baseline = baseline or [result["hypervolume"] for result in results]
            shares = [100 * result["hypervolume"] / whole for result, whole in zip(results, baseline)]
            points, rni, simulations = np.mean(
                [[len(each["points"]), each["rni"], each["simulations"]] for each in results], axis=0
            )
            means = f"{points:6.1f} points {np.mean(shares):6.1f}% RNI {rni:.2f} {simulations:5.0f} simulations"
            print(f"{policy} {selection:24} {means}   each: {' '.join(f'{share:.1f}' for share in shares)}", flush=True)


def buy(_: Path) -> None:
    """It reads OLTP from KNEESCOPE_REFERENCE_DIR."""
    trace = Path(os.environ["KNEESCOPE_REFERENCE_DIR"]) / "data" / "traces" / "OLTP.lis.zst"
    question = "--device DRAM:4:1us --device NVMe:0.12:80us --origin 500us --target 150us --json"
    for title, more in (("two devices", ""), ("three devices", "--device SATA:0.07:250us")):
        result = run([KNEESCOPE, "buy", str(trace), *question.split(), *more.split()], times=5)
        print(f"OLTP, {title:14} ${json.loads(result.output)['dollars']:.5f}   {result}")


def traffic(folder: Path) -> None:
    """It reads TRAGEN's models and real traces from KNEESCOPE_REFERENCE_DIR."""
    data = Path(os.environ["KNEESCOPE_REFERENCE_DIR"]) / "data"

    def flags(classes: str) -> list[str]:
        return ["--models", str(data / "tragen"), *(f"--class={each}" for each in classes.split())]

    for classes in ("eu-3=100", "tc-0=100", "video=400 web=1000 images=600"):
        for form in ("tragen", "oracle-general"):
            output = ["--requests", "10M", "--output-format", form, "-o", str(folder / "trace")]
            print(f"generate 10M, {classes:30} {form:15} {run([KNEESCOPE, 'generate', *flags(classes), *output])}")
    mixes = ["video=400 web=1000 images=600", "eu-3=67 tc-0=23 web=100", "eu-2=43 eu-3=67 tc-0=23"]
    for classes in [*mixes, "eu-2=1000 eu-3=1000 tc-0=1000", "eu-2=1000 eu-3=10 tc-0=1"]:
        seconds = json.loads(run([KNEESCOPE, "mix", "--json", *flags(classes)]).output)["seconds"]
        print(f"mix {classes:32} {1000 * seconds:6.1f} ms")
    for trace in ("OLTP.lis.zst", "cloudPhysicsIO.vscsi", "cloudPhysicsIO.oracleGeneral.bin"):
        twin = json.loads(run_once([KNEESCOPE, "twin", "--json", str(data / "traces" / trace)]).output)
        for row in twin["difference_points"]:
            title = f"{trace} {row.pop('policy'):8} {row.pop('verdict'):10}"
            print(title, "  ".join(f"{name} {points:.1f}" for name, points in row.items()))


def plan(folder: Path) -> None:
    """It reads real traces from KNEESCOPE_REFERENCE_DIR."""
    inputs = [f"--input={name}=0..1" for name in "xyz"]
    bell = "BEGIN { print exp(-(({x} - 0.4)^2 + ({y} - 0.5)^2 + ({z} - 0.6)^2) / 0.045) }"
    run_once([KNEESCOPE, "plan", str(folder / "runs.csv"), *inputs, "--budget=200", "--", "awk", bell])
    proposal = run([KNEESCOPE, "plan", str(folder / "runs.csv"), *inputs, "--json"], times=9)
    print(f"next of 200 points in three inputs   {1000 * json.loads(proposal.output)['seconds']:.1f} ms")

    def arc(trace: str, flags: str) -> NDArray[np.float64]:
        name, *options = trace.split()
        path = Path(os.environ["KNEESCOPE_REFERENCE_DIR"]) / "data" / "traces" / name
        output = run_once([KNEESCOPE, "mrc", str(path), "--policy=arc", *options, *flags.split()]).output
        return np.loadtxt(output.splitlines(), delimiter=",", skiprows=1, usecols=(0, 1)).T

    for trace in REAL_TRACES:
        sizes, truth = arc(trace, "--points 397")
        errors = {
            flags: 100 * np.abs(np.interp(sizes, *arc(trace, flags)) - truth).sum() / (truth - truth.min()).sum()
            for flags in (
                "--points 16",
                "--points 16 --iris",
                "--points 32",
                "--points 32 --iris",
                "--points 104 --iris",
                "",
            )
        }
        print(f"{trace:30}", "   ".join(f"{flags or 'auto'}: {error:.2f}%" for flags, error in errors.items()))


def memory(folder: Path) -> None:
    """It needs Valgrind and a C compiler."""
    whole_blocks = ["--trace-superblocks=yes", "--vex-guest-chase=no", "--vex-iropt-unroll-thresh=0"]
    lackey = ["valgrind", "--tool=lackey", *whole_blocks]
    caches = ["--level=32K:8:64", "--level=256K:8:64"]

    def record(program: str, size: int, accesses: str = "yes") -> str:
        trace = folder / f"{program}-{size}-{accesses}"
        run_once([*lackey, f"--trace-mem={accesses}", f"--log-file={trace}", str(folder / program), str(size)])
        return str(trace)

    def misses(trace: str, *flags: str, kind: str = "model") -> NDArray[np.float64]:
        levels = json.loads(run_once([KNEESCOPE, "memory", trace, "--json", *caches, *flags]).output)["levels"]
        return np.array([100 * level[f"miss_ratio_{kind}"] for level in levels])

    for program, sizes in (("matrices", (25, 50, 100)), ("options", (256, 512, 1024))):
        source = Path(__file__).parent.parent / "tests" / "programs" / f"{program}.c"
        run_once(["cc", "-O1", "-static", "-o", str(folder / program), str(source), "-lm"])
        traces = [record(program, size) for size in sizes]
        for size, trace in zip(sizes, traces):
            timed = run([KNEESCOPE, "memory", trace, "--json", "--machine=this"])
            megabytes = Path(trace).stat().st_size / 1e6
            measured = float(run([str(folder / program), str(size), "300"]).output)
            times = f"predicted {1e6 * json.loads(timed.output)['seconds']:.0f} us, measured {1e6 * measured:.0f} us"
            print(f"{program} {size}: {megabytes:.0f} MB in {timed}, {megabytes / timed.seconds:.0f} MB/s; {times}")
            exact = misses(trace)
            gaps = [abs(misses(trace, "--sample-rate=0.01", f"--seed={seed}") - exact).max() for seed in range(10)]
            print(f"  simulated {misses(trace, kind='simulated').round(2)}  model {exact.round(2)}", end="")
            print(f"  1% sampling is off by {np.mean(gaps):.2f} points on average, {max(gaps):.2f} at most")
        counts = f"--counts={record(program, sizes[2], accesses='no')}"
        print(f"  the first, reweighted: {misses(traces[0], counts).round(2)}")
        print(f"  the first two, fitted: {misses(traces[1], f'--fit-from={traces[0]}').round(2)}")
        print(f"  fitted, with counts:   {misses(traces[1], f'--fit-from={traces[0]}', counts).round(2)}")
    lap = Path(traces[0]).read_bytes()
    for laps in (1, 40):
        print(f"{laps * len(lap) / 1e6:5.0f} MB piped   {run_once([KNEESCOPE, 'memory', '-'], [lap] * laps)}")


def main() -> None:
    suites: dict[str, Callable[[Path], None]] = {
        "peers": peers,
        "scale": scale,
        "sampling": sampling,
        "labels": labels,
        "tiers": tiers,
        "buy": buy,
        "traffic": traffic,
        "plan": plan,
        "memory": memory,
    }
    for name in sys.argv[1:] or suites:
        with tempfile.TemporaryDirectory() as folder:
            suites[name](Path(folder))


if __name__ == "__main__":
    main()
