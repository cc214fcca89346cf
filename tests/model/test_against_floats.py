"""The integer model over 24 hours: against floats, on MicroPython, and within 31 bits."""

import math
import random
import subprocess
from array import array
from pathlib import Path

import pytest
from model import day

from jackguard.hil.benches import bits31
from jackguard.hil.benches.micropython.process import find_interpreter
from jackguard.host.bundle import TARGETS, compile_modules
from jackguard.host.catalogue import load_catalogue
from jackguard.host.catalogue.kinds import JACK
from jackguard.host.plan import compile_params, thermal_plan, wear_plan
from jackguard.host.plan.units import share
from jackguard.shared import fixed, heat, params, record, travel, validate, wear
from support.axes import catalogue_axis
from support.axis_files import axis_with

AXES = {
    "reference": lambda: axis_with(),
    "smallest, slow": lambda: catalogue_axis("NSE2-SL"),
    "rotating": lambda: catalogue_axis("NSE10-RN"),
    "largest, light": lambda: catalogue_axis("NSE100-SN", load_share=0.02),
    "ball screw": lambda: catalogue_axis("NSE25-SN", "KGT32x10"),
}


def day_of_work(axis, block, hours=24):
    """Random moves at about 8 % ED, as (pause_ms, distance_um, load_n, direction)."""
    rng = random.Random(1)
    step_um = travel.covered_um(block[params.TOP_UM_S], 100)
    moves, elapsed_ms = [], 0
    while elapsed_ms < hours * 3_600_000:
        steps, pause_ms = rng.randint(10, 150), rng.randint(1000, 180_000)
        load_n = axis.load_n * rng.uniform(0.3, 1.2)
        moves.append((pause_ms, steps * step_um, load_n, rng.choice((1, -1))))
        elapsed_ms += pause_ms + 100 * steps
    return moves


def in_shares(axis, moves):
    return [(pause, way, share(axis, load_n), up) for pause, way, load_n, up in moves]


def integers(block, moves):
    rows = []
    day.run(block, moves, rows.append)
    return rows


def exact_temperatures(node, ambient_c, speed_mm_s, moves):
    tau_s, rise_k = node.capacity_j_per_k / node.cooling_w_per_k, 0.0
    for pause_ms, distance_um, load_n, direction in moves:
        rise_k *= math.exp(-pause_ms / 1000 / tau_s)
        settled_k = node.heat_j_per_mm(load_n, direction > 0) * speed_mm_s / node.cooling_w_per_k
        left = math.exp(-distance_um / 1000 / speed_mm_s / tau_s)
        rise_k = settled_k + (rise_k - settled_k) * left
        yield ambient_c + rise_k


@pytest.mark.parametrize("name", AXES)
def test_a_day_stays_within_half_a_kelvin_and_one_percent_of_wear(name):
    axis = AXES[name]()
    block = compile_params(axis)
    moves = day_of_work(axis, block)
    rows = integers(block, in_shares(axis, moves))

    plan = thermal_plan(axis)
    speed_mm_s = travel.covered_um(block[params.TOP_UM_S], 100) / 100
    for column, node in enumerate((plan.housing, plan.nut)):
        if node:
            exact = list(exact_temperatures(node, axis.ambient_c, speed_mm_s, moves))
            assert max(exact) > axis.ambient_c + 3
            assert [row[column] / 1e6 for row in rows] == pytest.approx(exact, abs=0.5)
    life = wear_plan(axis)
    used = sum(way_um / 1e6 / life.life_m(load_n) for _, way_um, load_n, _ in moves)
    assert rows[-1][2] / block[params.WEAR_LIMIT_NM] == pytest.approx(used, rel=0.01)


@pytest.mark.skipif(not find_interpreter(), reason="there is no MicroPython for this system")
@pytest.mark.parametrize("name", ["rotating", "ball screw"])
def test_micropython_gets_the_same_integers(name, tmp_path):
    axis = AXES[name]()
    block = compile_params(axis)
    moves = in_shares(axis, day_of_work(axis, block))
    for path, code in compile_modules([Path(day.__file__)], TARGETS["unix"].architecture).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_bytes(code)
    (tmp_path / "work").write_text("\n".join(" ".join(map(str, row)) for row in [block, *moves]))
    command = [find_interpreter(), "-c", "import day; day.main('work')"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert printed.stdout.splitlines() == [str(row) for row in integers(block, moves)]


def test_no_catalogue_jack_needs_more_than_31_bits():
    blocks = [
        compile_params(catalogue_axis(jack.code, screw, stroke_mm=3000))
        for jack in load_catalogue(()).entries(JACK)
        if jack.ratio
        for screw in (None, *jack.other_screws)
    ]
    assert len(blocks) > 80
    with bits31.guarded():
        for block in blocks:
            step_um = travel.covered_um(block[params.TOP_UM_S], 100)
            integers(block, [(10_000, 40 * step_um, params.MAX_SHARE, up) for up in (1, -1)])
            extremes(array("i", block))


def extremes(p):
    """The longest move, under the heaviest load, at the highest wear rate, from hot."""
    words = array("i", bytes(4 * record.WORDS))
    words[record.WEAR_RATE_PERMILLE] = wear.RATE_HIGH
    node, nut = heat.Node(p, params.HOUSING, words, record.HOUSING_UC), wear.Wear(p, words)
    stroke_um = p[params.STROKE_UM]
    nut.fits(stroke_um, params.MAX_SHARE)
    nut.work(stroke_um, params.MAX_SHARE)
    nut.used_permille()
    node.rise_mk(stroke_um, params.MAX_SHARE, 1)
    node.work(stroke_um, params.MAX_SHARE, 1)
    node.wait_ms(node.resume_mc)
    node.cool(100_000)
    node.correct(-40_000, 100_000)
    travel.permitted_share(p, stroke_um - 1)
    for speed in (params.CREEP_UM_S, params.TOP_UM_S):
        travel.move_ms(p, stroke_um, p[speed])
        travel.slowing_um(p, p[speed])


@pytest.mark.slow
def test_no_block_that_the_board_accepts_needs_more_than_31_bits():
    rng = random.Random(2)
    p = array("i", compile_params(axis_with()))
    accepted = 0
    with bits31.guarded():
        for _ in range(1500):
            number = rng.randrange(params.COUNT)
            before = p[number]
            p[number] = rng.choice((params.LOWEST, params.HIGHEST))[number]
            if validate.first_bad(p) == validate.SOUND:
                accepted += 1
                extremes(p)
            else:
                p[number] = before
    assert accepted > 500


def test_the_31_bit_check_can_fail():
    with bits31.guarded(), pytest.raises(bits31.TooWide):
        fixed.scale(1 << 29, 3 << 15)
    assert fixed.scale(1 << 29, 3 << 15) == 3 << 29
