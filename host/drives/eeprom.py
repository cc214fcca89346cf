"""Whether a profile writes registers that the drive stores, and so wears out."""

from jackguard.host.drives.loader import built_in_profile, profile_names
from jackguard.host.drives.profile import ModbusProfile, Profile
from jackguard.host.language import msg

_BEARS = msg("which may bear as few as 10,000 writes; every move writes it many times")  # Toshiba's


def eeprom_warning(profile: Profile) -> tuple[str, str] | None:
    """The message and its remedy, unless all that a move writes is known to be in RAM."""
    if not isinstance(profile, ModbusProfile):
        return None
    if profile.eeprom is not None:
        stored = {
            address
            for address in profile.written
            if any(min(span) <= address <= max(span) for span in profile.eeprom)
        }
        message = msg("The drive stores {0} in EEPROM, {1}", _listed(stored), _BEARS)
        remedy = msg("Use the register that the drive's manual gives for RAM only")
        return (message, remedy) if stored else None
    unknown = set(profile.written)
    for known in map(built_in_profile, profile_names()):
        if isinstance(known, ModbusProfile) and known.commands.stop == profile.commands.stop:
            unknown -= known.written
    message = msg("The drive may store {0} in EEPROM, {1}", _listed(unknown), _BEARS)
    remedy = msg(
        "Look it up in the drive's manual, and list the stored registers under `eeprom` in the "
        "profile; `eeprom = []` says that there are none"
    )
    return (message, remedy) if unknown else None


def _listed(addresses: set[int]) -> str:
    return msg(" and ").join(
        msg("register {0} (0x{1:04X})", address, address) for address in sorted(addresses)
    )
