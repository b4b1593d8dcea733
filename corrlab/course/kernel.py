"""Running cells in a fresh kernel of this very Python."""

import os
import subprocess
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat.v4 import new_notebook

from corrlab.course.crew import NotebookClient
from corrlab.work.journal import SWITCH

CELL_SECONDS = 600


def execute(
    cells: list[Any], path: Path, *, seconds: int = CELL_SECONDS, saving: str = "off", go_on: bool = False
) -> tuple[int, str] | None:
    """Run the cells in the folder of the notebook at `path`. If one stops the run, its index and why.

    Each may take `seconds`, unless its metadata say that it is "ours".
    `saving` is the setting of the journal's switch. With `go_on`, an exception does not stop the run.
    """
    started = [0]
    # With no folders to search for kernels, "python3" is this very Python.
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(new_notebook(cells=cells), manager, allow_errors=go_on, store_widget_state=False)
    client.timeout_func = lambda cell: CELL_SECONDS if cell.metadata.get("ours") else seconds
    client.on_cell_start = lambda cell, cell_index: started.append(cell_index)
    folder = str(path.resolve().parent)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    try:
        client.execute(cwd=folder, cleanup_kc=True, env=os.environ | {SWITCH: saving}, **quiet)
    except CellExecutionError as error:
        return started[-1], f"{error.ename}: {error.evalue}"
    except CellTimeoutError:
        cells[started[-1]].outputs.clear()
        return started[-1], f"It was still running after {seconds} s."
    except DeadKernelError:
        cells[started[-1]].outputs.clear()
        return started[-1], "The kernel died, perhaps for lack of memory."
    return None
