"""SensorLog, Physics Toolbox, AndroSensor and HyperIMU: one wide table each."""

from odograph._base.constants import GRAVITY_MPS2
from odograph._core import io
from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._table import Table
from odograph.formats._vendors.core_motion import turn_sign


def adapt(table: Table, export: Export, hints: Hints) -> bool:
    if table.named("accelerometeraccelerationx.*|motionuseraccelerationx.*"):
        _sensorlog(table)
    elif table.named("gfx") or (table.named("at(ms2)?") and table.named("time")):
        _physics_toolbox(table)
    elif table.stated("@ *(HyperIMU)"):
        table.format = "HyperIMU"
        table.assume_units(acc=1.0, gyr=1.0)
        for column in table.named("ak.*[xyz]"):  # Columns are named after chips.
            column.quantity = "mag"
    elif table.named("timesincestartinms"):
        table.format = "AndroSensor"
    else:
        return False
    return True


def _sensorlog(table: Table) -> None:
    table.format = "SensorLog"
    turn_sign(table)
    for column in table.columns:
        column.device = ""
    own = table.named("accelerometertimestampsincereboot.*")
    own = own or table.named("motiontimestampsincereboot.*")
    for column in table.holding("time"):
        if column not in own and not column.key.startswith("loggingtime"):
            column.quantity = ""
    for column in table.named("loggingtime.*"):
        column.rank = -1


def _physics_toolbox(table: Table) -> None:
    table.format = "Physics Toolbox"
    for column in table.holding("acc"):
        if column.key.startswith("gf"):
            column.scale = GRAVITY_MPS2
        else:
            column.quantity = "linear"
    table.assume_units(gyr=1.0, time=1.0)
    dates = [table.cells(column, 1) for column in table.holding("time")]
    if any(
        cells and (m := io.parse_moment(cells[0], True, False)) and m.has_date for cells in dates
    ):
        turn_sign(table)
        table.notes.append("taken for iOS, as its time column holds dates")
