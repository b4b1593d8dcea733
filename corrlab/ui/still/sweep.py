"""Computing an explorer's states beforehand, on as fine a grid as there is time and room for."""

import itertools
import math
import time
from typing import Any

from corrlab.ui.explorer import Explorer
from corrlab.ui.still.assets import Packer
from corrlab.ui.still.positions import Positions, positions

STATES, SECONDS, BYTES = 1500, 6.0, 4_000_000
"""Beyond the positions that are needed, a slider gains more until the explorer reaches one of these."""
DEAREST = 8
"""If the needed positions alone cost this many times as much, the explorer keeps only its first state."""


class Sweep:
    """`kept` has each control's positions, by index. `states` has a packed state for each combination."""

    def __init__(self, explorer: Explorer, text: str) -> None:
        self.explorer, self.packer = explorer, Packer()
        self.controls = [positions(control) for control in explorer.controls.values()]
        self.kept = [control.needed(text) for control in self.controls]
        self.states: dict[tuple[int, ...], Any] = {}
        self.failures: list[str] = []
        self.frozen = False
        self._began = time.process_time()
        self._fill()
        explorer.update()

    @property
    def thinned(self) -> bool:
        return any(
            len(kept) < len(control.values) for kept, control in zip(self.kept, self.controls, strict=True)
        )

    def by_place(self) -> dict[str, Any]:
        """The states, each under its places among the kept positions, such as "0,3"."""
        places = [{index: str(k) for k, index in enumerate(sorted(kept))} for kept in self.kept]
        return {",".join(p[i] for p, i in zip(places, at, strict=True)): s for at, s in self.states.items()}

    def _fill(self) -> None:
        for at in itertools.product(*map(sorted, self.kept)):
            self._compute(at)
            if len(self.states) >= 3 and self._cost(self._count()) > DEAREST * (1 + 10 / len(self.states)):
                self.frozen, self.failures = True, []
                return
        while coarse := [
            k for k, control in enumerate(self.controls) if len(self.kept[k]) < len(control.values)
        ]:
            kept = min((self.kept[k] for k in coarse), key=len)
            if self._cost(self._count() // len(kept) * (len(kept) + 1)) > 1:
                return
            low, high = max(itertools.pairwise(sorted(kept)), key=lambda pair: pair[1] - pair[0])
            kept.add((low + high) // 2)
            for at in itertools.product(*map(sorted, self.kept)):
                if at not in self.states:
                    self._compute(at)

    def _count(self) -> int:
        return math.prod(map(len, self.kept))

    def _cost(self, states: int) -> float:
        """The share of the allowance that this many states would take, judged by those so far."""
        spent = max((time.process_time() - self._began) / SECONDS, self.packer.size / BYTES)
        return max(states / STATES, spent * states / len(self.states))

    def _compute(self, at: tuple[int, ...]) -> None:
        explorer = self.explorer
        chosen: list[tuple[str, Positions, int]] = list(
            zip(explorer.controls, self.controls, at, strict=True)
        )
        explorer.show_at({name: control.values[k] for name, control, k in chosen})
        content = {key: value for key, value in explorer.figure.content.items() if key != "number"}
        self.states[at] = self.packer.put(
            {"text": explorer.caption.value, "content": None if explorer.error else content}
        )
        if explorer.error:
            setting = ", ".join(f"{name} = {control.texts[k]}" for name, control, k in chosen)
            self.failures.append(f"Its explorer fails at {setting}: {explorer.error!r}")
