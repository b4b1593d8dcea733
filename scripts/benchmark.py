"""Measure corrlab and print Markdown tables. Run it on an otherwise idle Linux machine.

python scripts/benchmark.py peers [WORD]      beside other programs; needs pip install ".[benchmark]"
python scripts/benchmark.py scale [WORD]      time and memory at ten times each size
python scripts/benchmark.py kernels [WORD]    uneven_bins, monte_carlo, msd and second_thread, as ratios
python scripts/benchmark.py lessons [WORD]    each lesson on one core, cold and once compiled
python scripts/benchmark.py first_run [WORD]  a first run after a minute of corrlab lab, against a later one
python scripts/benchmark.py browser [WORD]    figures, sliders and the live lab in JupyterLab
python scripts/benchmark.py site [WORD]       the website: its build, what a page loads, and its sliders
python scripts/benchmark.py progress          corrlab progress on a class of 300

WORD keeps only the rows whose names contain it. With --against FOLDER, browser also times the
lessons and package of that checkout, lesson by lesson, and gives the ratios.
"""

import argparse
import importlib
from pathlib import Path

PARTS = ("peers", "scale", "kernels", "lessons", "first_run", "browser", "site", "progress")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("word", nargs="?", default="")
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    options = parser.parse_intermixed_args()
    if options.against and not (options.part == "browser" and (options.against / "notebooks").is_dir()):
        parser.error("--against goes with browser, and names a checkout of corrlab.")
    more = [options.against] if options.against else []
    importlib.import_module(f"benchmarks.{options.part}").main(options.word, *more)
