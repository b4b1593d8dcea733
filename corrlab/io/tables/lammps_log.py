"""The thermodynamic output in a LAMMPS log, in the styles one, custom, multi and yaml: a table to a run."""

import re

from corrlab.io.tables.section import Row, Section
from corrlab.io.text import number, quoted

_MEMORY = ("Per MPI rank memory allocation", "Memory usage per processor")
_SIGNS = (*_MEMORY, "LAMMPS (", "Loop time of ", "keywords: [")
_KEYWORD = re.compile(
    r"Step|Elapsed|Elaplong|Dt|Time|CPU|[TS]/CPU|CPULeft|Atoms|Temp|Press|(Pot|Kin|Tot)Eng|E_\w+|Enthalpy|"
    r"Volume|Density|L[xyz]|P[xyz]{2}|Fmax|Fnorm|Ecouple|Econserve|[cfv]_\S+"
)
_MULTI = re.compile(r"-+ Step\s+(\S+) -+ CPU =\s*(\S+)")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # in output that was copied from a terminal
_PAIR = re.compile(r"(\S+)\s*=\s*(\S+)")


def is_log(lines: list[str]) -> bool:
    signs = [line for line in map(str.lstrip, lines) if line.startswith(_SIGNS)]
    # A table may have "LAMMPS (...)" for a title. A log goes on to echo a command or to report an error.
    return any(not line.startswith("LAMMPS (") for line in signs) or (
        bool(signs) and any(re.match(r"\s*(units|run|minimize|read_data|Reading|ERROR)\b", x) for x in lines)
    )


def runs(lines: list[str]) -> list[Section]:
    log = _Log()
    for at, line in enumerate(lines, 1):
        log.read(at, _COLOUR.sub("", line))
    log.finish(ended=False)
    if not log.found:
        stopped = f" LAMMPS stopped with {quoted(log.error)}." if log.error else ""
        raise ValueError(f"It is a LAMMPS log, but no run in it printed a row of numbers.{stopped}")
    return log.found


class _Log:
    """Takes a log's lines in turn. A run opens at its headings, and closes at "Loop time" if all is well."""

    def __init__(self) -> None:
        self.found: list[Section] = []
        self.error, self._command, self._style = "", "run", "one"
        self._run: Section | None = None
        self._names: list[str] = []
        self._strays: list[int] = []
        self._after_memory = False  # the report of memory, which the headings follow whatever they are
        self._shake_step: float | None = None
        self._row_length = 0

    def read(self, at: int, whole_line: str) -> None:
        line, words = whole_line.strip(' \t\n"'), whole_line.split()
        if not line or line.startswith(("WARNING", "#")):
            return
        values = [_value(word) for word in words]
        if line.startswith(("Loop time of", "LAMMPS (", "ERROR", *_MEMORY)):
            self.error = line if line.startswith("ERROR") else ""
            self.finish(ended=line.startswith("Loop"))
            self._after_memory = line.startswith(_MEMORY)
        elif words[0] in ("run", "minimize", "rerun"):
            self._command = words[0]
        elif shake := re.match(r"(?:SHAKE|RATTLE) stats.* on step (\d+)", line):
            self._shake_step = float(shake[1])
        elif line.startswith("keywords: ["):
            self._begin("yaml", _listed(line))
        elif multi := _MULTI.match(line):
            if self._run is None or self._style != "multi":
                self._begin("multi", ["Step", "CPU"])
            self._add(at, [multi[1], multi[2]])
        elif self._run and self._style == "yaml":
            self._read_yaml(at, line)
        elif self._run and self._style == "multi":
            self._read_multi(whole_line)
        elif all(value is None for value in values):
            known = sum(bool(_KEYWORD.fullmatch(word)) for word in words)
            if (
                known > max(len(words) / 2, 1)
                or self._run is None
                and (self._after_memory or "Step" in words)
            ):
                self._begin("one", words)
        elif self._run and values[0] is not None and 2 * values.count(None) < len(values):
            self._read_row(Row(at, words, values), whole_line)

    def finish(self, ended: bool) -> None:
        run, self._run, strays, self._strays = self._run, None, self._strays, []
        self._shake_step = None
        if run is None:
            return
        strays += [row.number for row in run.rows if len(row.cells) != len(self._names)]
        run.rows, run.headings = [row for row in run.rows if len(row.cells) == len(self._names)], self._names
        if not run.rows:
            return
        if self._style == "multi":  # the processor's time would otherwise be .y
            self._names.append(self._names.pop(1))
            for row in run.rows:
                row.cells.append(row.cells.pop(1))
                row.values.append(row.values.pop(1))
        if "Step" in self._names:
            first, last = (row.cells[self._names.index("Step")] for row in (run.rows[0], run.rows[-1]))
            run.label += f", step {first}" if first == last else f", steps {first}–{last}"
        if not ended and self._style != "yaml" or self.error:
            why = f": LAMMPS stopped with {quoted(self.error)}" if self.error else ""
            run.remarks.append(f"This run did not finish{why}. Its whole rows were read.")
        if strays:
            more = f" So were {len(strays) - 1} more." * (len(strays) > 1)
            run.remarks.append(f"Line {min(strays)} is not a whole row of this run, and was left out.{more}")
        self.found.append(run)

    def _begin(self, style: str, names: list[str]) -> None:
        self.finish(ended=False)
        self._run, self._style, self._names = Section([], " ", label=self._command), style, names

    def _add(self, at: int, fields: list[str]) -> None:
        assert self._run is not None
        self._run.rows.append(Row(at, fields, [_value(field) for field in fields]))
        self._shake_step = None

    def _read_row(self, row: Row, line: str) -> None:
        """Other output comes between the rows, and some of it is numbers too."""
        assert self._run is not None
        fits = len(row.cells) == len(self._names) and None not in row.values and line.endswith("\n")
        if fits and "Step" in self._names:
            j = self._names.index("Step")
            step, last = row.values[j] or 0, (self._run.rows[-1].values[j] or 0) if self._run.rows else 0
            fits = step % 1 == 0 and step >= last
            if self._shake_step is not None and _is_shake(row):
                fits = fits and step >= self._shake_step and (step > last or not self._run.rows)
        elif self._shake_step is not None and _is_shake(row):
            fits = fits and len(line) == self._row_length
        if fits:
            self._add(row.number, row.cells)
            self._row_length = len(line)
        elif self._shake_step is None or not _is_shake(row):
            self._strays.append(row.number)

    def _read_multi(self, line: str) -> None:
        assert self._run is not None
        pairs, rows = _PAIR.findall(line), self._run.rows
        if _PAIR.sub("", line).strip() or not line.endswith("\n"):
            return
        row = rows[-1]
        for name, field in pairs:
            if len(rows) == 1:
                self._names.append(name)
            if self._names[len(row.cells) :][:1] == [name]:
                row.cells.append(field)
                row.values.append(_value(field))

    def _read_yaml(self, at: int, line: str) -> None:
        if line.startswith("- ["):
            self._add(at, _listed(line) if line.endswith("]") else [])
        elif step := re.fullmatch(r"(\d+):", line):  # fix ave/time has a list of rows for each step
            self._command = f"step {step[1]}"
            self._begin("yaml", self._names)


def _is_shake(row: Row) -> bool:
    """A type of bond or angle, its mean, its spread, and in all but the oldest versions a count."""
    if len(row.cells) not in (3, 4) or None in row.values:
        return False
    return all(cell.isdecimal() for cell in row.cells[::3]) and 0 <= (row.values[2] or 0) < (
        row.values[1] or 0
    )


def _listed(line: str) -> list[str]:
    """The items of a YAML list on one line, such as ['Step', 'c_msd[4]', ]."""
    inside = line[line.index("[") + 1 :].removesuffix("]")
    return [item.strip(" '\"") for item in inside.split(",") if item.strip()]


def _value(word: str) -> float | None:
    try:
        return number(word.removesuffix("(ind)"))  # Windows writes -nan(ind)
    except ValueError:
        return None
