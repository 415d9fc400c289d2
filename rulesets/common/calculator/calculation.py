"""The result of a calculation: its steps, figures and notes."""

from collections.abc import Iterable

from relaylint.model.records import NamedTuple


class CalculatedFigure(NamedTuple):
    key: str
    """Its name in JSON, which ends in its unit."""
    label: str
    value: float
    """Infinite where nothing limits it."""
    unit: str
    secondary: float | None = None


class GivenRatios(NamedTuple):
    ct: float | None = None
    pt: float | None = None

    def to_primary(self, unit: str) -> float | None:
        """What a secondary value is multiplied by; None if it has no secondary form, or a ratio is not known."""
        if unit == "ohm" and self.ct and self.pt:
            return self.pt / self.ct
        return self.ct if unit == "A" else None


class Calculation(NamedTuple):
    title: str
    steps: tuple[str, ...]
    figures: tuple[CalculatedFigure, ...]
    notes: tuple[str, ...] = ()
    carries_load: bool | None = None
    """Whether a limit exceeds the required current, where both are known."""

    def extended(
        self, steps: Iterable[str] = (), figures: Iterable[CalculatedFigure] = (), notes: Iterable[str] = ()
    ) -> "Calculation":
        """The same calculation with more steps, figures and notes after its own."""
        return self._replace(
            steps=(*self.steps, *steps), figures=(*self.figures, *figures), notes=(*self.notes, *notes)
        )

    def with_secondary(self, ratios: GivenRatios) -> "Calculation":
        """Adds the secondary value of each figure in ohms or amperes, as far as the ratios allow."""
        figures = []
        for figure in self.figures:
            factor = ratios.to_primary(figure.unit)
            figures.append(figure._replace(secondary=figure.value / factor) if factor else figure)
        steps = self.steps
        if ratios.ct and ratios.pt and any(figure.unit == "ohm" for figure in figures):
            steps += (f"secondary ohms = primary ohms × {ratios.ct:g} / {ratios.pt:g}",)
        if ratios.ct and any(figure.unit == "A" for figure in figures):
            steps += (f"secondary amperes = primary amperes / {ratios.ct:g}",)
        return self._replace(figures=tuple(figures), steps=steps)
