"""The suites of peers.py that time and check one command each."""

import json
from pathlib import Path

import numpy as np
from harness import KNEESCOPE, reference_data, run, run_once, side_by_side, zipf_keys
from numpy.typing import NDArray

REAL_TRACES = [
    "cloudPhysicsIO.txt",
    "cloudPhysicsIO.vscsi",
    "OLTP.lis.zst",
    "P3.lis.zst",
    "web12.trace.xz --format be32",
]


def groups(folder: Path) -> None:
    """Five million requests. With a million prefixes, every key has its own."""
    keys = next(zipf_keys(1))[:5_000_000].tolist()
    letters = str.maketrans("0123456789", "ghijklmnop")
    for title, count in (("20 groups", 20), ("a million prefixes", 1_000_000)):
        trace = folder / "trace.csv"
        rows = (f"x{str(key % count).translate(letters)}:{key}:data,{100 + key % 4000}\n" for key in keys)
        trace.write_text("key,size\n" + "".join(rows))
        for unit in ("objects", "bytes"):
            flags = [str(trace), "--unit", unit, "--group-by", "prefix", "--json"]
            whole, *others = side_by_side(
                [KNEESCOPE, "mrc", str(trace), "--unit", unit, "-o", str(folder / "curve.csv")],
                [KNEESCOPE, "breakdown", *flags, "--at", "10%"],
                [KNEESCOPE, "split", *flags, "--total", "10%"],
                times=5,
            )
            print(f"{title}, in {unit}: the undivided curve {whole}")
            for name, own in zip(("breakdown", "split"), others):
                times = f"{own.seconds / whole.seconds:.2f} and {own.megabytes / whole.megabytes:.2f} times that"
                print(f"  {name:10} {own}   {times}", flush=True)


def labels(folder: Path) -> None:
    random, sizes = np.random.default_rng(1), np.arange(1, 20_001)
    for index in range(212):
        feet = np.sort(random.choice(np.arange(1500, 19_000, 1500), random.integers(1, 7), replace=False))
        fallen = sum(np.clip(1 + (sizes - foot) / random.integers(10, 800), 0, 1) for foot in feet) / len(feet)
        ratios = 0.95 - 0.7 * fallen - 0.1 * sizes / 20_000 + random.normal(0, 0.001 * (index % 2), len(sizes))
        np.savetxt(folder / f"c{index}.csv", np.c_[sizes, ratios], fmt=["%d", "%.9f"], delimiter=",")
        np.savetxt(folder / f"c{index}_expected.csv", feet, fmt="%d")
    print(f"score all methods, 212 curves   {run([KNEESCOPE, 'score', str(folder), '--method', 'all'])}")
    for method in ("bend", "z", "all"):
        print(f"tune {method:26} {run([KNEESCOPE, 'tune', str(folder), '--method', method], times=1)}")


def tiers(_: Path) -> None:
    """Table I. It reads real traces from KNEESCOPE_REFERENCE_DIR."""
    folder = reference_data() / "traces"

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
    trace = reference_data() / "traces" / "OLTP.lis.zst"
    question = "--device DRAM:4:1us --device NVMe:0.12:80us --origin 500us --target 150us --json"
    for title, more in (("two devices", ""), ("three devices", "--device SATA:0.07:250us")):
        result = run([KNEESCOPE, "buy", str(trace), *question.split(), *more.split()], times=5)
        print(f"OLTP, {title:14} ${json.loads(result.output)['dollars']:.5f}   {result}")


def traffic(folder: Path) -> None:
    """It reads TRAGEN's models and real traces from KNEESCOPE_REFERENCE_DIR."""
    data = reference_data()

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


def plan(folder: Path) -> None:
    """It reads real traces from KNEESCOPE_REFERENCE_DIR."""
    inputs = [f"--input={name}=0..1" for name in "xyz"]
    bell = "BEGIN { print exp(-(({x} - 0.4)^2 + ({y} - 0.5)^2 + ({z} - 0.6)^2) / 0.045) }"
    run_once([KNEESCOPE, "plan", str(folder / "runs.csv"), *inputs, "--budget=200", "--", "awk", bell])
    proposal = run([KNEESCOPE, "plan", str(folder / "runs.csv"), *inputs, "--json"], times=9)
    print(f"next of 200 points in three inputs   {1000 * json.loads(proposal.output)['seconds']:.1f} ms")

    def arc(trace: str, flags: str) -> NDArray[np.float64]:
        name, *options = trace.split()
        path = reference_data() / "traces" / name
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
