"""Sheet 09: your own network."""

from functools import cache

import numpy as np

from ldcpf_edu.arrays import Floats, Ints, largest
from ldcpf_edu.case.save import template_case
from ldcpf_edu.network.ac import AcSolution
from ldcpf_edu.network.model import Network
from ldcpf_edu.power_flow import ac_power_flow
from ldcpf_edu.solvers.catalogue import solve
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_sheets.networks import uniform


def _x_pu(ohm_per_km: float, km: float, kv: float, base_mva: float) -> float:
    x_ohm = ohm_per_km * km
    z_base = kv**2 / base_mva
    return x_ohm / z_base


PER_UNIT = Value(
    id="09.1",
    title="From a data sheet to per unit",
    data={"ohm_per_km": 0.38, "km": 45.0, "kv": 66.0, "base_mva": 50.0},
    draw=lambda rng: {
        "ohm_per_km": uniform(rng, 0.3, 0.42),
        "km": uniform(rng, 25, 70, 0),
        "kv": 66.0,
        "base_mva": float(rng.choice([25, 40, 50, 60])),
    },
    right=_x_pu,
    tol=0.001,
    wrong_lines={
        "z_base = 1": "That is the reactance in ohms. It is still to be divided by the base"
        " impedance.",
        "km = 1": "That is for one kilometre of the line.",
        "base_mva = 100": "That is on 100 MVA, and this network has another base.",
        "z_base /= 3": "You used the phase voltage. The three-phase power goes with the"
        " line-to-line voltage.",
    },
    unscreened={
        "z_base *= 1e6": "That mixes volts with MVA. kV and MVA go together, as do V and VA.",
        "z_base *= 1000": "A factor of 1000 is astray. kV squared over MVA is in ohms as it"
        " stands.",
        "z_base /= np.sqrt(3)": "That has a root of 3 in it. With line-to-line kV and three-phase"
        " MVA, the roots cancel.",
        "return z_base": "That is the base impedance. The line's ohms are still to be divided by"
        " it.",
        "kv = 132": "That is on the lesson's 132 kV. This line has another voltage.",
        "z_base *= 3": "A factor 3 is astray. The three-phase power goes with the line-to-line"
        " voltage.",
        "z_base *= np.sqrt(3)": "That has a root of 3 in it. With line-to-line kV and three-phase"
        " MVA, the roots cancel.",
        "z_base /= 1000": "A factor of 1000 is astray. kV squared over MVA is in ohms as it"
        " stands.",
        "z_base = base_mva / kv**2": "That multiplies by the base impedance, or has it upside"
        " down.",
        "z_base = base_mva": "That divides ohms by the base power, and not by an impedance.",
        "return 100 * x_ohm / z_base": "That is in per cent, and per unit is asked for.",
    },
    hints=[
        "Find the reactance of the whole line in ohms first.",
        "The base impedance draws the base power at the base voltage. kV and MVA give ohms.",
    ],
    lesson="A per-unit value means nothing without its base, so state the base in your file.",
)


def _positions(bus_ids: Ints, labels: Ints) -> Ints:
    position = {label: row for row, label in enumerate(bus_ids)}
    return np.array([position[label] for label in labels])


class _Column(np.ndarray):
    """An array that can be searched like a list, since the sheet's example shows lists."""

    def index(self, value: int) -> int:
        return self.tolist().index(value)

    def count(self, value: int) -> int:
        return self.tolist().count(value)


def _labelled(rng: np.random.Generator) -> list[Trial]:
    numberings = {
        "bus numbers out of order": np.roll(np.sort(rng.choice(90, 5, replace=False)) + 10, 2),
        "bus numbers with gaps": np.sort(rng.choice(900, 7, replace=False)) + 100,
        "buses numbered from 1, in order": np.arange(1, 6),
    }
    trials = []
    for label, ids in numberings.items():
        labels = rng.permutation(np.append(ids[1:], ids[-2:]))
        trials.append(Trial(label, {"bus_ids": ids.view(_Column), "labels": labels.view(_Column)}))
    return trials


POSITIONS = Function(
    id="09.2",
    title="Bus numbers are labels",
    trials=_labelled,
    right=_positions,
    wrong_lines={
        "return labels - 1": "Subtracting 1 works only if the buses are numbered 1, 2, 3, ... in"
        " order.",
        "bus_ids = np.sort(bus_ids)": "Those are positions in a sorted list, but the bus table"
        " need not be sorted.",
        "return np.flatnonzero(np.isin(bus_ids, labels))": "That lists each bus once, in the bus"
        " table's order. Each label needs its own entry, in the labels' order.",
        "return np.searchsorted(bus_ids, labels)": "searchsorted takes the bus numbers to be in"
        " order, but the bus table need not be sorted.",
    },
    hints=[
        "For each label you need the row of the bus table in which it stands.",
        "Build a dict from bus number to row once, with enumerate, and look each label up.",
    ],
    lesson="Translate labels to positions once, on reading, and back only to show results.",
)


def _injections(load_mw: Floats, gen_at: Ints, gen_mw: Floats, status: Ints, base: float) -> Floats:
    power = -np.array(load_mw)
    for unit in range(len(gen_at)):
        power[gen_at[unit]] += gen_mw[unit] * status[unit]
    return power / base


def _stations(rng: np.random.Generator) -> list[Trial]:
    return [
        Trial(
            label,
            {
                "load_mw": rng.uniform(5, 60, 4).round(1),
                "gen_at": np.array(gen_at),
                "gen_mw": rng.uniform(20, 90, len(gen_at)).round(1),
                "status": np.array(status),
                "base": base,
            },
        )
        for label, gen_at, status, base in [
            ("a station with one of its three units off", [2, 0, 2, 2, 3], [1, 1, 0, 1, 1], 50.0),
            ("one running unit per station", [0, 2], [1, 1], 100.0),
            ("a unit that is switched off", [3, 0, 1], [1, 0, 1], 50.0),
            ("two running units on one bus", [1, 3, 1], [1, 1, 1], 100.0),
        ]
    ]


def _faulty_injections(
    load_mw: Floats, gen_at: Ints, gen_mw: Floats, status: Ints, base: float
) -> Floats:
    power = -np.array(load_mw, dtype=float)
    power[gen_at] += gen_mw
    return power / base


INJECTIONS = Function(
    id="09.3",
    title="Find the bugs: megawatts that vanish and appear",
    trials=_stations,
    right=_injections,
    unit="pu",
    starter=Mistake(
        "It is right only if every unit runs and has a bus to itself.", _faulty_injections
    ),
    wrong_lines={
        "return _faulty_injections(load_mw, gen_at, gen_mw * status, status, base)": (
            "Of several units on one bus, only the last is counted."
        ),
        "status = status**0": "A unit that is switched off still generates.",
    },
    hints=[
        "There are two faults. Which argument is never used?",
        "Try a = np.zeros(2); a[[0, 0]] += 1. Is a[0] what you expect? A plain loop is safe.",
    ],
    lesson="Neither fault raises an error: the slack quietly makes up the difference.",
)


_template = cache(template_case)


@cache
def _with_load(mw: float, mvar: float, bus: int) -> AcSolution:
    case = _template()
    there = np.arange(case.n_bus) == bus
    p_load = np.where(there, mw / case.base_mva, case.p_load)
    q_load = np.where(there, mvar / case.base_mva, case.q_load)
    return ac_power_flow(case.replace(p_load=p_load, q_load=q_load))


def _angle_error(mw: float, mvar: float) -> float:
    bus = 4
    ac = _with_load(mw, mvar, bus)
    magnitudes = "flat"
    method = "l-mdcpf"
    run = solve(Network(ac.case, magnitudes), method)
    return np.degrees(largest(run.theta - ac.theta))


COLD_START = Value(
    id="09.4",
    title="The price of a cold start",
    data={"mw": 40.0, "mvar": 30.0},
    draw=lambda rng: {"mw": uniform(rng, 32, 48, 0), "mvar": uniform(rng, 20, 36, 0)},
    right=_angle_error,
    tol=0.01,
    unit="deg",
    wrong_lines={
        "magnitudes = ac.vm": "That is with the magnitudes from AC. Take them all as 1 p.u.",
        "mw = 24; mvar = 9": "That is the template as it comes. Did you press Solve after the"
        " edit?",
        "mvar = 9": "Only the Mill's active power has changed. Its reactive power moves the AC"
        " answer too.",
        "method = 'textbook-dcpf'": "That is the error of the textbook DCPF, not of L-MDCPF.",
        "method = 'l-dcpf'": "That is the row of L-DCPF, not of L-MDCPF.",
    },
    unscreened={
        "method = 'dcpf'": "That is the row of the DCPF, not of L-MDCPF.",
        "method = 'mdcpf'": "That is the row of the MDCPF, not of L-MDCPF.",
        "return 100 * largest(run.p_from - ac.p_from)": "That is the error of a flow, in MW. The"
        " error of an angle is asked for.",
        "return 100 * run.losses": "That is the loss, in MW. The error of an angle is asked for.",
        "mw = mw + 24; mvar = mvar + 9": "That adds the new load to the old one. It replaces it.",
        "mw = 24": "Only the Mill's reactive power has changed. Its active power changes too.",
        "ac = _with_load(mvar, mw, bus)": "The MW and the Mvar are swapped.",
        "bus = 3": "That changes the Port's load. The Mill is the last bus.",
        "bus = 2": "That changes the Town's load. The Mill is the last bus.",
        "mvar = 0": "That leaves the Mill with no reactive load.",
        "mvar = -mvar": "That has the Mill supply reactive power. In the table, a demand is"
        " positive.",
        "mw = mw / 100; mvar = mvar / 100": "That enters the load in per unit. The table takes MW"
        " and Mvar.",
        "magnitudes = ac.case.vm": "That keeps the generators at their set points. Every magnitude"
        " is to be 1 p.u.",
        "return np.degrees(abs(run.theta - ac.theta).mean())": "That is the mean error of the"
        " buses. The table gives the largest.",
        "return np.degrees(largest(run.theta - _with_load(24, 9, 4).theta))": "That compares with"
        " the AC angles from before the Mill grew.",
        "return np.degrees(largest(run.theta))": "That is the widest angle itself, and not its"
        " distance from AC.",
        "return np.degrees(largest(run.theta - ac.theta)) - 1.92": "That is the rise over the"
        " lesson's error. The error itself is asked for.",
    },
    hints=[
        "Change pd_mw and qd_mvar in the Mill's row, and press Solve.",
        "Set the magnitudes to 1 p.u., and read the L-MDCPF row of the table.",
    ],
    lesson="The fixed-voltage model never sees reactive power, though the AC angles depend on it.",
)


WHAT_CONVERGED_MEANS = Choice(
    id="09.5",
    title="Converged, and still wrong",
    right="b",
    openings={
        "a": "The tolerance is too",
        "b": "It has solved, exactly",
        "c": "The network has loops",
        "d": "The lines are too lossy",
    },
    wrong={
        "a": "The mismatch is already below 1e-8 p.u. More steps move nothing that you could see.",
        "c": "The KVL correction is on, and Newton, which needs none, gives the same angles.",
        "d": "With the magnitudes from AC the same network, as lossy as before, is solved exactly.",
    },
    hints=[
        "Look at Newton's row in the lesson's table for the cold start.",
        "In the lesson's workbench, which one menu makes the error vanish?",
    ],
    lesson="Converged means that the equations were solved, not that they were the right ones.",
)


def _nameplate(
    mva: float, percent: float, loss_kw: float, rated_kv: float, base_kv: float
) -> list[float]:
    z_own = percent / 100
    r_own = loss_kw / 1000 / mva
    x_own = np.sqrt(z_own**2 - r_own**2)
    for_voltage = (rated_kv / base_kv) ** 2
    for_power = 100 / mva
    r_pu = r_own * for_voltage * for_power
    x_pu = x_own * for_voltage * for_power
    return [r_pu, x_pu]


NAMEPLATE = Value(
    id="09.6",
    title="A nameplate that does not fit",
    data={"mva": 10.0, "percent": 8.0, "loss_kw": 75.0, "rated_kv": 11.5, "base_kv": 11.0},
    draw=lambda rng: {
        "mva": float(rng.choice([8, 10, 12])),
        "percent": uniform(rng, 7, 9, 1),
        "loss_kw": uniform(rng, 70, 95, 0),
        "rated_kv": 11.5,
        "base_kv": 11.0,
    },
    right=_nameplate,
    tol=0.001,
    wrong_lines={
        "for_voltage = 1": "That changes the base power only. The plate's per cent also rests on"
        " its own voltage.",
        "for_voltage = (base_kv / rated_kv) ** 2": "The ratio of the voltages is upside down. Go by"
        " way of ohms.",
        "x_own = z_own": "That x is the size of the whole impedance, and r is a part of it.",
        "x_own = z_own - r_own": "That takes r from the size of the impedance. The two parts are"
        " at right angles.",
    },
    unscreened={
        "r_own *= 3": "A factor 3 is astray. Per unit needs none: the loss and the MVA are both for"
        " three phases.",
        "r_own /= 3": "That shares the loss among the phases, but not the MVA. Both are totals.",
        "for_voltage = rated_kv / base_kv": "The ratio of the voltages is not squared.",
        "for_power = 1": "That changes the base voltage only. It is still on the plate's MVA.",
        "for_power = mva / 100": "The ratio of the powers is upside down.",
        "for_voltage = 1; for_power = 1": "Those are on the plate's own base, and not the"
        " network's.",
        "for_voltage = rated_kv**2 / 100": "Those are in ohms, and per unit is asked for.",
        "r_own = 0": "That leaves out the resistance, which the loss gives.",
        "r_own = loss_kw / 1000 / 100": "That divides the loss by the network's 100 MVA. The"
        " current is 1 p.u. on the plate's base only.",
        "r_pu = loss_kw / 1000 / 100": "That r is the loss in per unit of 100 MVA. The current is 1"
        " p.u. on the plate's base only.",
    },
    hints=[
        "Work on the plate's own base first. The rated current is 1 p.u., so what is the loss?",
        "Find x from r and the size of r + jx. Turn both into ohms with the plate's kV and MVA.",
    ],
    lesson="Ohms belong to the device, and per unit to a base. When in doubt, go by way of ohms.",
)

EXERCISES = [PER_UNIT, POSITIONS, INJECTIONS, COLD_START, WHAT_CONVERGED_MEANS, NAMEPLATE]
