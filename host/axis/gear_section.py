"""The axis file's [gear_unit] section: a catalogue entry, or a unit given by its nameplate."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from jackguard.host.language import msg
from jackguard.host.tomlfile import Section

_NAMEPLATE = ("ratio", "output_torque_nm", "efficiency", "rated_input_rpm")
_ANY_MAKER = (*_NAMEPLATE, "max_torque_nm", "mass_kg")
_NEEDED = {"ZAE": _NAMEPLATE, "Tramec": (*_NAMEPLATE, "size", "thermal_power_kw")}
_TRAMEC_ONLY = ("size", "series", "thermal_power_kw", "cooling")


class GearUnitSection(Section):
    model: str | None = Field(
        default=None,
        description=msg("Order code from `jackguard catalogue list gear_unit` or `geared_motor`"),
    )
    maker: Literal["ZAE", "Tramec"] | None = Field(
        default=None, description=msg("In place of `model`: a unit given by its nameplate")
    )
    ratio: float | None = Field(
        default=None, ge=1, le=10000, description=msg("Nameplate: exact ratio")
    )
    output_torque_nm: float | None = Field(
        default=None,
        ge=0.1,
        le=1e5,
        description=msg("Nameplate: output torque at service factor 1"),
    )
    efficiency: float | None = Field(
        default=None, ge=0.05, le=0.99, description=msg("Nameplate: running efficiency, run in")
    )
    rated_input_rpm: float | None = Field(
        default=None,
        ge=10,
        le=4000,
        description=msg("Nameplate: the speed that these ratings are for"),
    )
    max_torque_nm: float | None = Field(
        default=None,
        ge=0.1,
        le=1e6,
        description=msg("Nameplate: peak output torque. Default: 1.5 times the rating"),
    )
    mass_kg: float | None = Field(
        default=None, ge=0.1, le=1e4, description=msg("Nameplate: mass. Default: an estimate")
    )
    size: Literal[30, 40, 50, 63, 75, 90, 110, 130] | None = Field(
        default=None, description=msg("Tramec: size")
    )
    series: Literal["X", "K", "H"] | None = Field(
        default=None, description=msg("Tramec: series. Default: X")
    )
    thermal_power_kw: float | None = Field(
        default=None, ge=0.01, le=1000, description=msg("Tramec: thermal power P_t0")
    )
    cooling: Literal["enclosed", "natural", "draught", "fan"] | None = Field(
        default=None,
        description=msg(
            "Tramec: draught is air moved by another part, fan its own. Default: natural"
        ),
    )
    oil: Literal["synthetic", "mineral"] | None = Field(
        default=None, description=msg("ZAE and GFC: the filling. Default: synthetic")
    )
    position: Literal["U", "V", "T", "W"] | None = Field(
        default=None, description=msg("GFC: service position. Default: U")
    )
    free_input: bool = Field(
        default=False, description=msg("The motor is coupled to an input shaft, and not flanged on")
    )
    radial_force_n: float | None = Field(
        default=None,
        ge=0,
        le=1e6,
        description=msg("On the output shaft. Default: from `element`, or `train.radial_force_n`"),
    )
    element: Literal["gear", "chain", "v-belt", "flat-belt"] | None = Field(
        default=None, description=msg("What sits on the output shaft, if it is not a coupling")
    )
    element_diameter_mm: float | None = Field(
        default=None, ge=10, le=5000, description=msg("Its pitch diameter")
    )
    axial_force_n: float = Field(default=0, ge=0, le=1e6, description=msg("On the output shaft"))
    input_radial_force_n: float = Field(
        default=0, ge=0, le=1e6, description=msg("On the input shaft")
    )
    max_radial_force_n: float | None = Field(
        default=None, gt=0, le=1e6, description=msg("Data sheet, where the catalogue has no figure")
    )
    max_axial_force_n: float | None = Field(default=None, gt=0, le=1e6, description=msg("The same"))
    max_input_radial_force_n: float | None = Field(
        default=None, gt=0, le=1e6, description=msg("The same")
    )
    run_in: bool = Field(
        default=False,
        description=msg(
            "The unit is run in, so the lower efficiency of a new one no longer applies"
        ),
    )
    duty_percent: float = Field(
        default=100, ge=1, le=100, description=msg("A limit of your own on the unit's ED per hour")
    )

    @field_validator("maker", mode="before")
    @classmethod
    def _any_case(cls, maker: object) -> object:
        spellings = {name.casefold(): name for name in _NEEDED}
        return spellings.get(maker.strip().casefold(), maker) if isinstance(maker, str) else maker

    @model_validator(mode="after")
    def _catalogue_or_nameplate(self) -> Self:
        if (self.model is None) == (self.maker is None):
            raise ValueError(
                msg("give either model (an order code) or maker (with nameplate ratings)")
            )
        if (self.element is None) != (self.element_diameter_mm is None):
            raise ValueError(msg("element and element_diameter_mm go together"))
        if self.maker is None:
            self._refuse((*_ANY_MAKER, *_TRAMEC_ONLY), msg("the catalogue rates this model"))
            return self
        missing = [key for key in _NEEDED[self.maker] if getattr(self, key) is None]
        if missing:
            raise ValueError(
                msg("a {0} unit needs {1} from its data sheet", self.maker, msg(", ").join(missing))
            )
        if self.maker != "Tramec":
            self._refuse(_TRAMEC_ONLY, msg("only Tramec's method uses that"))
        if self.max_torque_nm and self.max_torque_nm < (self.output_torque_nm or 0):
            raise ValueError(
                msg("max_torque_nm is the peak, so it cannot be below output_torque_nm")
            )
        return self

    def _refuse(self, keys: tuple[str, ...], reason: str) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if given:
            raise ValueError(msg("remove {0}: {1}", msg(", ").join(given), reason))
