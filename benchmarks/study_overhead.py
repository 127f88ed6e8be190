"""What a study of many small runs costs: per run, to resume, to report, and to open."""

import argparse
import random
import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

from publish import publish, table

import shopproof
from shopproof.instances import taillard_jobshop

SOLVERS = 5


def shuffled(
    instance: shopproof.Instance, context: shopproof.Context, salt: int
) -> shopproof.Schedule:
    """A solver that takes next to no time."""
    sequence = [index for index, job in enumerate(instance.jobs) for _ in job.durations]
    random.Random(context.budget.seed * SOLVERS + salt).shuffle(sequence)
    return shopproof.Schedule.from_sequence(instance, sequence)


def opening_seconds(page: Path) -> float | None:
    """Until the tables, the plots and the first instance are drawn; None without Chromium."""
    if not (browser := shutil.which("chromium")):
        return None
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        chromium = playwright.chromium.launch(executable_path=browser, args=flags)
        tab = chromium.new_context(offline=True).new_page()
        started = time.perf_counter()
        tab.goto(page.as_uri())
        tab.wait_for_selector("#panel[data-shown]")
        return time.perf_counter() - started


def measure(folder: Path, instance_count: int, seeds: int) -> list[object]:
    instances = [taillard_jobshop(6, 6, k + 1, k + 2, name=f"r{k}") for k in range(instance_count)]
    solvers = {f"shuffled-{salt}": partial(shuffled, salt=salt) for salt in range(SOLVERS)}
    options = {"seeds": seeds, "jobs": 1, "out": folder, "reference_time": 0}
    study = partial(shopproof.compare, instances, solvers, **options)
    started = time.perf_counter()
    runs = [run for verdict in study().instances for run in verdict.runs]
    overhead = time.perf_counter() - started - sum(run.seconds for run in runs)
    assert all(run.schedule for run in runs)
    started = time.perf_counter()
    study()
    resumed = time.perf_counter()
    page = shopproof.report(folder).page
    reported = time.perf_counter()
    opening = opening_seconds(page)
    return [
        f"{instance_count} x {SOLVERS} x {seeds}",
        f"{1000 * overhead / len(runs):.1f} ms",
        f"{resumed - started:.1f} s",
        f"{reported - resumed:.1f} s",
        "no Chromium" if opening is None else f"{opening:.1f} s",
        f"{page.stat().st_size / 1e6:.1f} MB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--seeds", type=int, nargs="+", default=[10, 1], help="a study for each")
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    options = parser.parse_args()
    rows = []
    for seeds in options.seeds:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(measure(Path(folder), options.runs // (SOLVERS * seeds), seeds))
    header = ["Instances x solvers x seeds", "Overhead a run", "Same command again"]
    markdown = table([*header, "`report`", "Opens in", "Page"], rows)
    print(markdown)
    if options.write:
        publish("benchmarks/studies.md", "study-overhead", markdown)


if __name__ == "__main__":
    main()
