"""A network with its seeds, and a disc for each community that is shaded by its coverage."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Circle

from imcb.output.kit.colours import INK, MUTED, Look, shade
from imcb.output.kit.images import inline_image
from imcb.output.kit.placement import Placement
from imcb.support.messages import shortened

MOST_LABELS = 30
_UNSEEDED = "#B3261E"


@dataclass(frozen=True)
class Drawing:
    placement: Placement
    names: Sequence[str]  # of the communities
    coverage: Sequence[float]
    seeds: list[int]
    look: Look = field(default=Look("#D55E00", "o"))
    chances: Sequence[float] | None = None  # of each node being reached, shaded in place of discs

    def image(self) -> str:
        return inline_image(lambda figure: self.draw(figure.add_axes((0, 0, 1, 0.97))), 5, 4.4)

    def draw(self, axes: Axes) -> None:
        self._draw_communities(axes)
        x, y = self.placement.nodes.real, self.placement.nodes.imag
        segments = list(np.column_stack([x, y])[self.placement.edges])
        faintness = min(0.4, 400 / max(len(segments), 1))
        axes.add_collection(LineCollection(segments, colors=MUTED, lw=0.25, alpha=faintness))
        size = 3.5 if self.chances is None else min(4000 / len(x), 60)
        dots = axes.scatter(x, y, s=size, c=MUTED, linewidths=0, zorder=3)
        if self.chances is not None:
            dots.set(facecolor=colormaps["Blues"](self.chances), edgecolor=MUTED, linewidth=0.3)
        seeds = axes.scatter(
            x[self.seeds], y[self.seeds], max(26, 1.5 * size), zorder=4, marker=self.look.marker
        )
        rim, width = (self.look.colour, 1.4) if self.look.hollow else ("white", 0.6)
        seeds.set(facecolor=self.look.fill, edgecolor=rim, linewidth=width)
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.03)
        axes.set_axis_off()

    def _draw_communities(self, axes: Axes) -> None:
        discs, seeded = [], set(self.placement.community[self.seeds])
        for c, name in enumerate(self.names):
            centre, radius = self.placement.centres[c], self.placement.radii[c]
            disc = Circle((centre.real, centre.imag), radius, fc="#f4f6f8")
            if self.chances is None:
                disc.set(fc=f"#{shade(self.coverage[c])}")
            disc.set(ec="#8fa3b3", lw=0.5)
            if c not in seeded:
                disc.set(ec=_UNSEEDED, lw=1, ls="--")
            discs.append(disc)
            if len(self.names) <= MOST_LABELS:
                label = axes.text(centre.real, centre.imag + radius, shortened(name, 16), zorder=5)
                label.set(size=7, ha="center", va="bottom", color=INK if c in seeded else _UNSEEDED)
        axes.add_collection(PatchCollection(discs, match_original=True, zorder=0))
