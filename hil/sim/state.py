"""The folder that keeps a simulator's flash and machine, so that ending it is a power cut.

The machine is saved after each step in which it moved and before each flash write, so it is
never older than the flash. It is one small write in place, which a killed process cannot tear.
"""

import json
import os
import shutil
import sys
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from jackguard.hil.benches.flash import FolderFiles
from jackguard.hil.machine import Machine
from jackguard.host.errors import BadInput

VERSION = 1
_MAX_FLASH_BYTES = 16 << 20
_SIZE = 512

_Celsius = Annotated[float, Field(gt=-273)]


class _Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    serial: str = Field(pattern="^[0-9a-f]{16}$")
    position_mm: float
    speed_rad_s: float
    brake_closed: bool
    nut_wear_mm: list[float]
    temperatures_c: tuple[_Celsius, _Celsius, _Celsius, _Celsius]


class State:
    def __init__(self, folder: Path, machine: Machine) -> None:
        """Take the folder, and put `machine` into the state that it holds, if it holds one."""
        self.serial = os.urandom(8)
        self._folder = folder
        self._flash = folder / "flash"
        self._machine = machine
        path = folder / "machine.json"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self.resumed = self._flash.exists()
            if not self.resumed:
                path.touch()
            self._file = path.open("r+b", buffering=0)
        except OSError as error:
            raise BadInput(
                f"cannot use {error.filename} as the simulator's state: {error.strerror}. "
                "Give --state a new folder that you may write to."
            ) from None
        try:
            self._lock()
            if self.resumed:
                self._restore(path)
        except BadInput:
            self._file.close()
            raise

    def files(self, new_flash: dict[str, bytes]) -> FolderFiles:
        """The board's flash. A new folder gets `new_flash`, whole or not at all."""
        if not self.resumed:
            self._file.truncate(0)
            self.save()
            staged = self._folder / "flash.new"
            shutil.rmtree(staged, ignore_errors=True)
            files = FolderFiles(staged)
            for name, content in new_flash.items():
                files.land(name, content)
            staged.rename(self._flash)
        return FolderFiles(self._flash, before_landing=self.save)

    def save(self) -> None:
        machine = self._machine
        saved = {
            "version": VERSION,
            "serial": self.serial.hex(),
            "position_mm": machine.position_mm,
            "speed_rad_s": machine.speed_rad_s,
            "brake_closed": machine.brake.closed,
            "nut_wear_mm": machine.nut_wear_mm,
            "temperatures_c": (machine.housing_c, machine.nut_c, machine.gear_c, machine.motor_c),
        }
        self._file.seek(0)
        self._file.write(json.dumps(saved).ljust(_SIZE - 1).encode() + b"\n")

    def close(self) -> None:
        self._file.close()

    def _lock(self) -> None:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise BadInput(
                f"another simulator uses {self._folder}. End it, or give --state another folder."
            ) from None

    def _restore(self, path: Path) -> None:
        try:
            data = json.loads(self._file.read(16 * _SIZE))
            if data["version"] > VERSION:
                raise BadInput(f"{path} is from a newer jackguard. Update, or use a new folder.")
            saved = _Saved.model_validate(data)
        except (ValueError, ValidationError, TypeError, KeyError, RecursionError):
            raise BadInput(f"{path} is damaged. Give --state a new folder.") from None
        machine = self._machine
        spec = machine.spec
        fits = -spec.safety_mm <= saved.position_mm <= spec.stroke_mm + spec.safety_mm
        if not fits or not self._flash.is_dir():
            raise BadInput(f"{self._folder} holds another axis's machine. Use a new folder.")
        if sum(file.stat().st_size for file in self._flash.iterdir()) > _MAX_FLASH_BYTES:
            raise BadInput(f"{self._flash} holds more than a board's 16 MB. Use a new folder.")
        self.serial = bytes.fromhex(saved.serial)
        machine.place(saved.position_mm)
        machine.speed_rad_s = saved.speed_rad_s
        machine.brake.closed = saved.brake_closed
        for jack, wear_mm in enumerate(saved.nut_wear_mm[: len(machine.nut_wear_mm)]):
            machine.set_wear(wear_mm, jack)
        heat = machine.heat
        heat.housing_c, heat.nut_c, heat.gear_c, heat.motor_c = saved.temperatures_c
        heat.sensor_c = heat.housing_c
        self.save()
        self._file.truncate()  # an editor may have made it longer
