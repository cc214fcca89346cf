"""Findings for the jack and its screw at rest: load, torque, buckling, side force, lengths."""

from collections.abc import Iterator

from jackguard.host import limits
from jackguard.host.axis import Axis, extension
from jackguard.host.catalogue import fold
from jackguard.host.language import msg
from jackguard.host.sizing.figures import Sizing
from jackguard.host.sizing.findings import Finding, at_least, at_most, notice

_NORMAL_AMBIENT_C = (-20, 60)
_MOST_IN_SERIES = 6
_CELL_USED = 0.9
# Ours.
_RATING_USED = 0.85
_MOVING_SIDE_FORCE_SHARE = 0.1
_LEAST_GEAR_EFFICIENCY = 0.4  # below that of any NSE gear, and above any whole trapezoidal jack's

_LOAD_BOUNDS = {
    "rating": (
        "Nozag 2.3, 7.7.5",
        msg("the jack's rating"),
        msg("Choose a larger jack, or more jacks"),
    ),
    "ball_screw": (
        "Nozag 2.4",
        msg("the ball screw's static rating"),
        msg("Choose a stronger ball screw"),
    ),
    "duty_curve": (
        "duty.curve",
        msg("the ED curve's last point"),
        msg("Extend the curve to this load"),
    ),
    "overload": ("load.overload_kn", msg("the machine's own limit"), msg("Lower load.force_kn")),
}


def findings(axis: Axis, figures: Sizing) -> Iterator[Finding]:
    yield from _load(axis)
    yield from _ambient(axis)
    yield from _torque(axis, figures)
    yield from _buckling(axis, figures)
    yield from _side_forces(axis)
    yield from _build(axis, figures)


def _cut_kn(load_n: float) -> float:
    """Rounded down, so that a remedy's figure passes."""
    return load_n // 10 / 100


def _load(axis: Axis) -> Iterator[Finding]:
    factor = limits.ambient_factor(axis)
    for name, bound_kn in limits.load_limits_kn(axis).items():
        source, against, remedy = _LOAD_BOUNDS[name]
        if name == "rating":
            source = axis.jack.cite("2.3, 7.7.5", "rated_kn")
            if factor < 1 and "rated_kn" in axis.jack.sources:
                source += msg("; {0}", axis.jack.cite("7.7.5"))
        elif name == "ball_screw" and not axis.screw.source.startswith("Nozag"):
            source = axis.screw.source
        if name == "rating" and factor < 1:
            against += msg(" × {0:.2f} at {1:g} °C", factor, axis.ambient_c)
            remedy += msg(", or cool the site")
        message = msg("Load per jack, against {0}", against)
        force_kn = axis.file.load.force_kn
        yield at_most(f"load_{name}", force_kn, bound_kn, "kN", source, remedy, message=message)
    rated_kn = axis.jack.rated_kn * factor
    if _RATING_USED * rated_kn < axis.file.load.force_kn <= rated_kn:
        yield at_most(
            "load_reserve",
            100 * axis.file.load.force_kn / rated_kn,
            100 * _RATING_USED,
            "%",
            msg("our advice"),
            msg(
                "Choose the next size, unless the load is certain: shocks and uneven sharing add "
                "to it"
            ),
            message=msg("Share of the jack's rating that the load takes"),
            severity="warning",
        )
    if axis.file.load.source == "cell":
        yield at_most(
            "load_cell",
            max(axis.file.load.force_kn, axis.file.seat.force_kn if axis.file.seat else 0),
            _CELL_USED * axis.cell_range_kn,
            "kN",
            "load.cell_range_kn",
            msg("Choose a larger range, so that the cell can show an overload"),
            message=msg("Load per jack, against 90 % of the load cell's range"),
        )


def _ambient(axis: Axis) -> Iterator[Finding]:
    source, cold_limit_c = "Nozag 7.4.2", axis.file.site.cold_limit_c
    coldest_c, warmest_c = _NORMAL_AMBIENT_C
    message = msg("Ambient temperature")
    if axis.ambient_c < cold_limit_c:
        remedy = msg("Heat the jack or, with the maker's consent, lower site.cold_limit_c")
        yield at_least(
            "ambient", axis.ambient_c, cold_limit_c, "°C", source, remedy, message=message
        )
    elif not axis.file.jack.high_temperature:
        remedy = msg("Cool the site, or order the high-temperature option (jack.high_temperature)")
        yield at_most("ambient", axis.ambient_c, warmest_c, "°C", source, remedy, message=message)
    if axis.file.jack.high_temperature or cold_limit_c < coldest_c:
        message = msg(
            "Operation outside {0} to {1} °C is by agreement with the maker", coldest_c, warmest_c
        )
        remedy = msg("Have the maker confirm load and ED at this temperature")
        yield notice("temperature_range", "warning", source, message, remedy)


def _torque(axis: Axis, figures: Sizing) -> Iterator[Finding]:
    jack, source = axis.jack, axis.jack.cite("1.7", "max_torque_nm")
    guessed = "max_torque_nm" in jack.estimates
    if (given := axis.file.jack.data.efficiency) and given < _LEAST_GEAR_EFFICIENCY:
        message = msg(
            "jack.data.efficiency is that of the gear alone, and {0:g} is very low", given
        )
        remedy = msg("If this is the figure for the whole jack, name it overall_efficiency")
        yield notice("jack_efficiency", "warning", "jack.data.efficiency", message, remedy)
    most_kn = _cut_kn(limits.torque_limited_load_n(axis))
    remedy = msg("Lower the load to {0:g} kN, or choose a larger jack or a smaller lead", most_kn)
    for name, torque_nm, message in (
        ("jack_torque", figures.jack_torque_nm, msg("Input torque per jack")),
        ("starting_torque", figures.starting_torque_nm, msg("Starting torque per jack (× 1.5)")),
    ):
        yield at_most(
            name,
            torque_nm,
            jack.max_torque_nm,
            "Nm",
            source,
            remedy,
            message=message,
            estimate=guessed,
        )

    in_series = axis.train.line.jacks_in_series
    if in_series > 1:
        yield at_most(
            "through_torque",
            in_series * figures.starting_torque_nm / axis.train.line.efficiency,
            jack.through_torque_nm,
            "Nm",
            jack.cite("2.4, 3.4", "through_torque_nm"),
            msg("Drive from the middle or through bevel gears, and set train.jacks_in_series"),
            message=msg("Starting torque through the first of {0} jacks in series", in_series),
            estimate="through_torque_nm" in jack.estimates,
        )
    if in_series > _MOST_IN_SERIES:
        yield at_most(
            "jacks_in_series",
            in_series,
            _MOST_IN_SERIES,
            "",
            "Nozag 1.7",
            msg("Divide the chain, or have the maker confirm it"),
            message=msg("Jacks in series"),
            severity="warning",
        )


def _length(axis: Axis) -> str:
    default = msg(" by default") if axis.file.load.free_length_mm is None else ""
    return msg("free length {0:g} mm{1}", axis.free_length_mm, default)


def _buckling(axis: Axis, figures: Sizing) -> Iterator[Finding]:
    load = axis.file.load
    if axis.compressed:
        most_kn = _cut_kn(min(limits.buckling_load_n(axis, limits.worst_buckling(axis)[0]), 1e9))
        yield at_most(
            "buckling",
            figures.min_core_diameter_mm,
            axis.screw.core_mm,
            "mm",
            "Nozag 1.7",
            msg(
                "Lower the load to {0:g} kN, guide the screw's end, load it in tension, or choose "
                "a thicker screw (a long-stroke or larger jack)",
                most_kn,
            ),
            message=msg(
                "Core diameter needed against buckling ({0}, Euler case {1}, safety {2:g})",
                _length(axis),
                load.euler_case,
                load.buckling_safety,
            ),
            estimate="core_mm" in axis.screw.estimates or figures.free_length_is_default,
        )
    least_mm = extension.least_free_length_mm(axis.train)
    if axis.free_length_mm < least_mm:
        yield at_least(
            "free_length",
            axis.free_length_mm,
            least_mm,
            "mm",
            "load.free_length_mm",
            msg("Unless the screw has a support on the way, measure it again at full extension"),
            message=msg("Free screw length, against stroke, safety distance, bellows and nut"),
            severity="warning",
        )


def _side_forces(axis: Axis) -> Iterator[Finding]:
    source, length_mm = axis.jack.source, axis.free_length_mm
    source = source if axis.jack.sources.get("rated_kn") == source else "Nozag 1.7"
    if side_n := axis.file.load.side_force_n:
        # Between two columns the longer one holds; beyond the last there is no rating.
        limit_n = next((n for at_mm, n in axis.jack.side_force_n if at_mm >= length_mm), 0.0)
        message = msg("Side force on the screw at rest ({0})", _length(axis))
        message += "" if limit_n else msg(", for which the maker's table has no value")
        remedy = msg("Take the side force with a guide")
        yield at_most("side_force", side_n, limit_n, "N", source, remedy, message=message)
        if limit_n and not axis.file.load.side_force_at_rest:
            message = msg("The maker permits side force only while the jack stands")
            remedy += msg(", or set load.side_force_at_rest = true if it never acts in a move")
            slight = side_n <= _MOVING_SIDE_FORCE_SHARE * limit_n
            yield notice(
                "side_force_moving", "warning" if slight else "failed", source, message, remedy
            )
    if radial_n := axis.file.train.radial_force_n:
        limit_n = axis.jack.radial_force_n or 0.0
        message = msg("Radial force on the input shaft")
        message += "" if limit_n else msg(", for which jack.data has no radial_force_n")
        remedy = msg("Give the pulley a bearing of its own, or choose a larger pulley")
        source = axis.jack.cite("1.7", "radial_force_n")
        yield at_most("radial_force", radial_n, limit_n, "N", source, remedy, message=message)


def _build(axis: Axis, figures: Sizing) -> Iterator[Finding]:
    jack, ordered = axis.jack, axis.file.jack
    if jack.screws and fold(axis.screw.code) not in map(fold, jack.screws):
        message = msg("The maker does not list {0} for {1}", axis.screw.code, jack.code)
        remedy = msg("Have the maker confirm it, or choose one of {0}", msg(", ").join(jack.screws))
        yield notice("screw_listed", "warning", jack.source, message, remedy)
    yield at_least(
        "safety_distance",
        limits.limits(axis).safety_distance_mm,
        limits.least_safety_distance_mm(axis),
        "mm",
        "Nozag 7.7.1",
        msg("Shorten the stroke, so that the mechanical stops lie further from its ends"),
        message=msg("Safety distance at each end"),
    )
    source = "Nozag 3.6" if jack.rotating else "Nozag 2.6"
    for part, ordered_mm, needed_mm in (
        (msg("screw"), ordered.screw_length_mm, figures.screw_length_mm),
        (msg("tube"), ordered.tube_length_mm, figures.tube_length_mm),
    ):
        name = f"{part}_length"
        if ordered_mm and needed_mm:
            remedy = msg("Order a longer {0}, or shorten the stroke", part)
            message = msg("Length of the {0} as ordered", part)
            yield at_least(name, ordered_mm, needed_mm, "mm", source, remedy, message=message)
        elif ordered_mm:
            message = msg(
                "There is no table of {0} lengths for this jack: {1}_mm is unchecked", part, name
            )
            yield notice(name, "warning", source, message, msg("Check it on the maker's drawing"))
