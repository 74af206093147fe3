"""How close twins are, and what they cost. All but the speed is measured on real traces."""

import json
import statistics
from pathlib import Path

from harness import KNEESCOPE, records, reference_data, run, run_once, zipf_keys

POLICIES: list[str] = ["lru", "fifo", "clock", "arc", "s3fifo", "sieve", "s4lru", "lfu", "lirs", "wtinylfu"]
SHARES: list[float] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
TRACES: dict[str, str] = {
    "OLTP": "OLTP.lis.zst",
    "web12": "web12.trace.xz --format be32",
    "cloudPhysicsIO, by request": "cloudPhysicsIO.csv --block-size none",
    "cloudPhysicsIO, in 4 KiB blocks": "cloudPhysicsIO.vscsi",
    "Twitter": "twitter_cluster52.csv.zst",
    "P3, first million": "P3.lis.zst --to-reference 1M",
}


def arguments(trace: str) -> list[str]:
    name, *flags = trace.split()
    return [str(reference_data() / "traces" / name), *flags]


def miss_ratios(trace: list[str], objects: float) -> list[float]:
    sizes = ",".join(str(round(share * objects)) for share in SHARES)
    flags = ["--sizes", sizes, "--sample-rate", "1", "--policy", ",".join(POLICIES)]
    header, *rows = (line.split(",") for line in run_once([KNEESCOPE, "mrc", *trace, *flags]).output.splitlines())
    return [float(row[header.index("miss_ratio")]) for row in rows]


class Original:
    def __init__(self, trace: str) -> None:
        self.arguments: list[str] = arguments(trace)
        self.objects: int = json.loads(run_once([KNEESCOPE, "info", "--json", *self.arguments]).output)["objects"]
        self.ratios: list[float] = miss_ratios(self.arguments, self.objects)

    def fit(self, model: Path, *flags: str) -> str:
        command = [KNEESCOPE, "twin", *self.arguments, "--method=history", "--json", "--write-model", str(model)]
        return run_once([*command, *flags]).output

    def differences(self, model: Path, seed: int = 0, scale: float = 1) -> tuple[float, float]:
        """The mean and the largest, in points, of a twin that is generated from the file."""
        twin = model.with_suffix(".csv")
        run_once(
            [KNEESCOPE, "generate", f"--from-model={model}", f"--seed={seed}", f"--scale={scale}", "-o", str(twin)]
        )
        points = [100 * abs(a - b) for a, b in zip(self.ratios, miss_ratios([str(twin)], scale * self.objects))]
        return statistics.mean(points), max(points)


def summary(output: str, weighting: str) -> str:
    rows = json.loads(output)["difference_points"]
    mean = statistics.mean(row[f"{weighting}_mean"] for row in rows)
    return f"{mean:.2f}, {max(row[f'{weighting}_largest'] for row in rows):.1f}"


def accuracy(folder: Path) -> None:
    model = folder / "model"
    for name, trace in TRACES.items():
        original = Original(trace)
        check = original.fit(model)
        seeds = "  ".join("{:.2f}, {:.1f}".format(*original.differences(model, seed)) for seed in range(3))
        tragen = run_once([KNEESCOPE, "twin", *original.arguments, "--json", "--policy", ",".join(POLICIES)]).output
        print(f"{name:32} {model.stat().st_size / 1000:3.0f} kB   seeds 0 to 2: {seeds}")
        print(f"{'':32} as checked: {summary(check, 'requests')}, by bytes {summary(check, 'bytes')}", end="")
        print(f"   TRAGEN: {summary(tragen, 'requests')}", flush=True)


def scales(folder: Path) -> None:
    model = folder / "model"
    for name, trace in TRACES.items():
        original = Original(trace)
        original.fit(model)
        scaled = [f"x{scale} " + "{:.2f}, {:.1f}".format(*original.differences(model, 0, scale)) for scale in (0.1, 4)]
        stated = json.loads(original.fit(model, "--sample-rate=0.1", "--unit=objects"))["sample_error_points"]
        sampled = "{:.2f}, {:.1f}".format(*original.differences(model))
        print(f"{name:32} {'   '.join(scaled)}   from a tenth of the keys {sampled}", end="")
        print(f" (the sample's stated error: {stated['mean']:.2f}, {stated['largest']:.1f})", flush=True)


def speed(folder: Path) -> None:
    trace, model = folder / "trace.bin", folder / "model"
    keys = next(zipf_keys(1))
    for requests, times in ((1_000_000, 3), (10_000_000, 1)):
        trace.write_bytes(records(keys[:requests]))
        fit = run([KNEESCOPE, "twin", str(trace), "--method=history", "--write-model", str(model)], times)
        made = run([KNEESCOPE, "generate", "--from-model", str(model), "-o", str(folder / "twin.csv")], times)
        print(f"{requests:10,} requests   fit and check {fit}   generate {made}   {model.stat().st_size / 1000:.0f} kB")
