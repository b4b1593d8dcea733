"""What every shipped data set says about itself."""

from dataclasses import dataclass
from html import escape


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Dataset:
    """A shipped simulation. `recipe` is the script, in the source repository, that remakes it."""

    name: str
    model: str
    state: str
    units: str
    recipe: str

    def _rows(self) -> dict[str, str]:
        contents = [key for key in vars(self) if key not in Dataset.__annotations__]
        described = {key: getattr(self, key) for key in ("model", "state", "units", "recipe")}
        return {**described, "contents": ", ".join(contents)}

    def __repr__(self) -> str:
        return "\n".join([self.name, *(f"  {key}: {text}" for key, text in self._rows().items())])

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {left}>{key}</th><td {left}>{escape(text)}</td></tr>"
            for key, text in self._rows().items()
        )
        return f'<table><tr><th colspan="2" {left}>{escape(self.name)}</th></tr>{rows}</table>'
