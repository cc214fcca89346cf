"""The commands as `jackguard --help` lists them: by the user's job, each with one line."""

from jackguard.host.language import msg

GROUPS = {
    msg("Plan"): {
        "select": msg("Choose jacks, gear unit and motor for a job."),
        "init": msg("Write an axis file from a few questions."),
        "check": msg("Check an axis file against the makers' limits."),
        "wiring": msg("Print the wiring, the parts and a door label."),
        "catalogue": msg("Look up jacks, motors, drives and other parts."),
    },
    msg("Set up"): {
        "flash": msg("Install or update the firmware on a board."),
        "scan": msg("Find boards on this computer's ports."),
        "commission": msg("Test a new axis step by step, and write its record."),
        "config": msg("Send, fetch or compare a board's axis file."),
        "drive": msg("Read the drive's registers through the board."),
        "line": msg("Show or change the Modbus address and baud rate."),
        "access": msg("Set the unlock code, and lock or unlock changes."),
        "teach": msg("Record the force over the stroke, for the band."),
        "calibrate": msg("Fit the heat model to a logged heat run."),
    },
    msg("Operate"): {
        "status": msg("Show position, duty, temperature, wear and faults."),
        "home": msg("Find the position from a limit switch."),
        "move": msg("Move to a position."),
        "jog": msg("Run up or down for a time."),
        "seat": msg("Close on the seat with the set force."),
        "stop": msg("Ramp the axis to rest. This is no emergency stop."),
        "reset": msg("Clear the faults whose cause is gone."),
        "recover": msg("Lower the load at creep speed, despite a fault."),
        "level": msg("Let one member of a group creep alone."),
        "monitor": msg("Show the axes live in a web page."),
    },
    msg("Maintain"): {
        "events": msg("Show the board's event log."),
        "history": msg("Show the days that the board remembers."),
        "trace": msg("Save the recording of a fault or a move."),
        "service": msg("Show what service is due, or log it as done."),
        "wear": msg("Record the nut's wear, and forecast its change."),
        "log": msg("Log axes into a database."),
        "report": msg("Write a printable maintenance report."),
        "export": msg("Write an axis's record as CSV or for Excel."),
        "axis": msg("List, rename or remove the axes of a database."),
        "backup": msg("Save all that a board knows to a file."),
        "restore": msg("Put a backup on a board."),
        "replace-board": msg("Set up a new board from the database."),
    },
    msg("Simulate"): {
        "demo": msg("Watch jackguard protect a simulated jack."),
        "sim": msg("Run a simulated board and machine."),
    },
}
