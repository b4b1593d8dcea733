"""Measure corrlab and print Markdown tables. Run it on an otherwise idle Linux machine.

python scripts/benchmark.py peers [WORD]      beside other programs; needs pip install ".[benchmark]"
python scripts/benchmark.py scale [WORD]      time and memory at ten times each size
python scripts/benchmark.py kernels [WORD]    uneven_bins, monte_carlo, msd and second_thread, as ratios
python scripts/benchmark.py lessons [WORD]    each lesson on one core, cold and once compiled
python scripts/benchmark.py first_run [WORD]  a first run after a minute of corrlab lab, against a later one
python scripts/benchmark.py browser [WORD]    figures, sliders and the live lab in JupyterLab
python scripts/benchmark.py progress          corrlab progress on a class of 300

WORD keeps only the rows whose names contain it.
"""

import importlib
import sys

PARTS = ("peers", "scale", "kernels", "lessons", "first_run", "browser", "progress")

if __name__ == "__main__":
    part, word, *_ = [*sys.argv[1:], "", ""]
    if part not in PARTS:
        sys.exit(__doc__)
    importlib.import_module(f"benchmarks.{part}").main(word)
