"""Draw docs/speed.png from results.json, and write the same figures into docs/benchmarks.md."""

import json
import re
from pathlib import Path

from matplotlib import pyplot, ticker

from benchmarks.timing import show, two_digits

DOCS = Path(__file__).parents[2] / "docs"
AHEAD, BEHIND = "#2f6f9f", "#c8553d"


def ratio(job):
    return job["seconds"] / job["exalift"]


def label(job):
    return f"{'over ' * job['cut_off']}{two_digits(ratio(job))}×"


def draw(results):
    counts = [len(jobs) for jobs in results.values()]
    size = 8, 0.24 * sum(counts) + 0.45 * len(counts) + 0.6
    figure, panels = pyplot.subplots(
        len(results), sharex=True, figsize=size, height_ratios=counts, layout="constrained"
    )
    ratios = [ratio(job) for jobs in results.values() for job in jobs.values()]
    for panel, (group, jobs) in zip(panels, results.items(), strict=True):
        for place, job in enumerate(jobs.values()):
            panel.barh(
                place, ratio(job) - 1, 0.7, left=1, color=AHEAD if ratio(job) >= 1 else BEHIND
            )
            text, end = f" {label(job)} {job['peer']}", max(1, ratio(job))
            panel.text(end, place, text, va="center", fontsize=8)
        panel.set_yticks(range(len(jobs)), jobs, fontsize=8)
        panel.set(xscale="log", xlim=(min(0.5, min(ratios) / 1.3), 5 * max(ratios)))
        panel.set_ylim(len(jobs) - 0.4, -0.6)
        panel.set_title(group, loc="left", fontsize=9, fontweight="bold")
        panel.axvline(1, color="black", linewidth=0.8)
        panel.spines[["top", "right", "left"]].set_visible(False)
        panel.tick_params(axis="y", length=0)
    panels[-1].xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}×"))
    panels[-1].set_xlabel("the fastest peer's time over exalift's, on one core", fontsize=9)
    figure.savefig(DOCS / "speed.png", dpi=110)


def table(results):
    yield "| job | exalift | fastest peer | speed-up |\n| --- | --- | --- | --- |"
    for group, jobs in results.items():
        yield f"| **{group}** | | | |"
        for name, job in jobs.items():
            theirs = f"{job['peer']}, {'over ' * job['cut_off']}{show(job['seconds'])}"
            yield f"| {name} | {show(job['exalift'])} | {theirs} | {label(job)} |"


if __name__ == "__main__":
    results = json.loads(Path(__file__).with_name("results.json").read_text("utf-8"))
    draw(results)
    page, rows = DOCS / "benchmarks.md", "\n".join(table(results)) + "\n"
    old_table = re.compile(r"^\| job \| exalift \| fastest peer .*\n(?:\|.*\n)*", re.M)
    page.write_text(old_table.sub(lambda _: rows, page.read_text("utf-8"), count=1), "utf-8")
