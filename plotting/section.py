"""What the report is made of."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure

from fdmstar.plotting.grid import Grid


@dataclass
class Content:
    """Empty if its experiment has not run."""

    # By file name.
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, Grid] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # Long tables, which come last and are folded away.
    details: dict[str, Grid] = field(default_factory=dict)
    # Conclusions, with which the report opens.
    findings: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.figures or self.tables or self.details)
