"""`corrlab rdf`."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from corrlab.commands.terminal import command, require_new, say, user_path
from corrlab.course import workbook

if TYPE_CHECKING:
    from corrlab.analysis.rdf_result import RDF
    from corrlab.model.trajectory import Trajectory


def add(commands: Any) -> None:
    more = "Lengths are in angstroms where the format has units, and otherwise as written."
    rdf = command(commands, "rdf", _rdf, "compute g(r) and N(r) from a trajectory file", more)
    rdf.add_argument(
        "file", metavar="FILE", help="XYZ, LAMMPS dump, GRO, XTC, DCD, XDATCAR, HISTORY or the like"
    )
    rdf.add_argument(
        "--topology", metavar="F", help="a file that names the atoms, such as GRO or LAMMPS data"
    )
    rdf.add_argument(
        "--pair", nargs=2, metavar=("A", "B"), help="elements or atom names (default: all atoms)"
    )
    molecular = rdf.add_mutually_exclusive_group()
    molecular.add_argument("--intermolecular", action="store_true", help="leave out pairs within a molecule")
    molecular.add_argument(
        "--centres-of-mass", action="store_true", help="of molecules; --pair takes residue names or formulas"
    )
    rdf.add_argument(
        "--mass", nargs=2, action="append", metavar=("A", "M"), help="the mass of an element or atom name"
    )
    rdf.add_argument("--r-max", type=float, metavar="R", help="the range (default: half the smallest box)")
    rdf.add_argument("--bins", type=int, default=200, metavar="N", help="default: 200")
    rdf.add_argument(
        "--box",
        nargs="+",
        metavar="L",
        help="an edge, 2 or 3 edges, a b c and 3 angles, or a CP2K .cell file",
    )
    rdf.add_argument("--frames", default=":", metavar="START:STOP:STEP", help="such as 100: or ::10")
    rdf.add_argument("--complete-tracks", action="store_true", help="drop tracks that miss a frame")
    rdf.add_argument(
        "--norm", choices=("density", "pairs", "local"), default="density", help="default: density"
    )
    rdf.add_argument("--decimal-comma", action="store_true", help="write 0,5;1,2 in place of 0.5,1.2")
    rdf.add_argument(
        "-o", "--output", type=user_path, metavar="OUT", help="a new .csv or .xvg file (default: print CSV)"
    )
    rdf.add_argument("--plot", type=user_path, metavar="PAGE", help="also draw g(r) in a new .html file")


def _rdf(options: argparse.Namespace) -> None:
    from corrlab.io.export import table_bytes

    output, plot = options.output, options.plot
    style = "xvg" if output and output.suffix.lower() == ".xvg" else "csv"
    decimal = "," if options.decimal_comma else "."
    # Whatever can be refused is refused before the counting, which may take long.
    if plot and plot.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--plot writes a web page. Give a name that ends in .html, not {plot.name!r}.")
    if plot and output and plot.resolve() == output.resolve():
        raise ValueError("--plot and -o name the same file. Give each its own.")
    for path in filter(None, (output, plot)):
        _write(path, b"")  # only trying shows that the folder allows it
        path.unlink()
    table_bytes({"r": []}, style=style, decimal=decimal)

    g = _streamed_rdf(options)
    pair = "-".join(options.pair or ["all", "all"])
    pair += " centres of mass" * options.centres_of_mass + " between molecules" * options.intermolecular
    summary = (
        f"g(r) of {pair} in {Path(options.file).name}: {g.frames} frame{'s' * (g.frames != 1)} in {g.dim}D, "
        f"norm {g.norm}, partner density {g.density:.6g}"
    )
    columns = {"r": g.r, "g(r)": g.g, "g(r) error": g.error, "N(r)": g.coordination(g.r)}
    units = "r is in angstroms if the trajectory's format has units, and otherwise as written there"
    content = table_bytes(columns, style=style, decimal=decimal, notes=[summary, units])
    if output is None:
        sys.stdout.write(content.decode())
    else:
        _write(output, content)
    if plot:
        _write(plot, _page(g, summary, units))
    say(summary)


def _write(path: Path, content: bytes) -> None:
    require_new(path)
    if not workbook.write_new(path, content):
        require_new(path)


def _page(g: "RDF", title: str, units: str) -> bytes:
    from corrlab.ui.results.show import show
    from corrlab.ui.still.page import standalone

    figure = show(g)
    figure.caption += f" {units}."
    return standalone(title, figure).encode(errors="replace")  # a file's name may be no valid text


def _streamed_rdf(options: argparse.Namespace) -> "RDF":
    """What `rdf(read_trajectory(...))` gives, with only a piece of the file in memory at a time."""
    from corrlab.analysis.rdf import PairCounter, radial_edges
    from corrlab.io.trajectory import stream_trajectory
    from corrlab.io.typed import parse_box_or_file, parse_frames
    from corrlab.model.box import largest_range
    from corrlab.model.progress import reporting_to

    box, frames = parse_box_or_file(" ".join(options.box or [])), parse_frames(options.frames)
    given = {"topology": options.topology, "complete_tracks": options.complete_tracks}
    r_max = options.r_max
    while True:
        counter, reach, smallest, done = None, 0.0, float("inf"), 0
        for piece in stream_trajectory(options.file, box=box, frames=frames, **given):
            piece = _molecular(piece, options)
            if counter is None:
                if options.pair and piece.species is None and piece.names is None:
                    raise ValueError(
                        "The file names no atoms. For --pair, add --topology with one that does."
                    )
                edges = radial_edges(piece, r_max, options.bins)
                counter, reach = PairCounter(edges, options.pair, options.intermolecular), edges[-1]
            smallest = min(smallest, largest_range(piece.box))
            if r_max is not None or smallest >= reach:
                with reporting_to(lambda *_: None):
                    counter.add(piece)
            done += len(piece)
            if sys.stderr.isatty():
                print(f"{done} frames", end="\r", file=sys.stderr)
        assert counter is not None
        if r_max is not None or smallest >= reach:
            return counter.result(options.norm)
        r_max = smallest  # the box shrank below the default range, so count again


def _molecular(atoms: "Trajectory", options: argparse.Namespace) -> "Trajectory":
    """The atoms, or their molecules' centres if those are asked for."""
    from corrlab.analysis.molecules import centres_of_mass

    if (options.centres_of_mass or options.intermolecular) and atoms.molecules is None:
        raise ValueError("The file numbers no molecules. Add --topology with one that does, such as a GRO.")
    if options.mass and not options.centres_of_mass:
        raise ValueError("--mass has an effect only with --centres-of-mass.")
    try:
        masses = {name: float(mass.replace(",", ".")) for name, mass in options.mass or []}
    except ValueError:
        raise ValueError("--mass takes a name and then a number, as in --mass CH2 14.027.") from None
    return centres_of_mass(atoms, masses=masses) if options.centres_of_mass else atoms
