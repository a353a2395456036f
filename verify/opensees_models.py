"""The same structures in OpenSeesPy."""

import tempfile
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

G = 9.80665


def shake(record, substeps, recorder, scale=1.0, system="BandGeneral"):
    """Run the model in one ``analyze`` call, and return the recorder's absolute peaks."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "peaks"
        ops.timeSeries(
            "Path", 9, "-dt", record.dt, "-values", *record.acceleration, "-factor", scale
        )
        ops.pattern("UniformExcitation", 9, 1, "-accel", 9)
        ops.recorder(recorder[0], "-file", str(file), "-precision", 10, *recorder[1:])
        ops.constraints("Transformation" if system != "BandGeneral" else "Plain")
        ops.numberer("Plain")
        ops.system(system)
        ops.test("NormDispIncr", 1e-10, 50)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        status = ops.analyze((len(record.acceleration) - 1) * substeps, record.dt / substeps)
        ops.wipe()
        assert status == 0
        return np.atleast_1d(np.loadtxt(file)[2])


def ductility(record, period, strength, substeps, rule="clough", damping=0.05):
    w, force = 2 * np.pi / period, strength * G
    reach = force / w**2
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    if rule == "clough":
        skeleton = np.array([force, reach, force * (1 + 0.1 * 999), reach * 1000])
        ops.uniaxialMaterial("Hysteretic", 1, *skeleton, *-skeleton, 1.0, 1.0, 0.0, 0.0, 0.2)
    else:
        ops.uniaxialMaterial("Steel01", 1, force, w**2, 0.1)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(2 * damping * w, 0.0, 0.0, 0.0)
    return shake(record, substeps, ("EnvelopeNode", "-node", 2, "-dof", 1, "disp"))[0] / reach
