"""The columns of the facilities table that PRC-025 adds."""

from relaylint.facilities.columns import MVA, RATING_A, Column, number
from relaylint.files import quantities as units
from relaylint.files.cells import ChoiceColumn, read_names
from relaylint.files.quantities import Quantity
from relaylint.model.facility import Facility

NAME, TITLE = "prc-025-2", "PRC-025-2"

_GENERATION = ChoiceColumn(
    {name: name for name in ("synchronous", "asynchronous", "mixed")}
    | dict.fromkeys(("inverter", "inverter-based"), "asynchronous")
)
_MW = Quantity("MW", {"mw": 1, "kw": 0.001, "gw": 1000}, 0.1, 50_000).read
_MVAR = Quantity("Mvar", {"mvar": 1, "kvar": 0.001}, 0, 50_000).read


class PlantRow(Facility):
    generation = Column(_GENERATION, "synchronous, asynchronous (inverters too) or mixed.", "")
    generation_mva = number(MVA, "The generators' summed nameplate rating.")
    power_factor = number(Quantity("", units.PLAIN, 0.5, 1).read, "Their rated power factor.")
    reported_mw = number(_MW, "The synchronous units' gross output, as reported to the planner.")
    added_mvar = number(_MVAR, "The static and dynamic reactive devices of asynchronous generation.")
    asynchronous_mva = number(MVA, "The asynchronous part of a mixed plant's nameplate rating.")
    end = Column(
        ChoiceColumn({"plant": "plant", "system": "system"}),
        "plant if the relay looks towards the system, or system if it looks towards the plant.",
        "",
    )
    prc_025_method = Column(
        ChoiceColumn({letter: letter for letter in "abc"}), "The option's letter: a (default), b or c.", "a"
    )
    simulated_kv = number(Quantity("kV", units.KILOVOLTS, 0.2, 1200).read, "The relay's voltage at peak field forcing.")
    simulated_mvar = number(_MVAR, "The reactive output at peak field forcing.")
    measured_a = number(RATING_A, "An auxiliary transformer's measured current, at the unit's greatest output.")
    overload_elements = Column(read_names, "The elements that are there to protect the generator from overload.", ())

    @property
    def synchronous_mva(self) -> float:
        """The part of `generation_mva` that is synchronous."""
        if self.generation == "asynchronous":
            return 0.0
        return (self.generation_mva or 0.0) - (self.asynchronous_mva or 0.0)

    @property
    def may_face_the_plant(self) -> bool:
        """Whether the row leaves `end` empty for a line or feeder, whose relays are set to look either way."""
        return self.type in ("generator-tie", "collector") and not self.end
