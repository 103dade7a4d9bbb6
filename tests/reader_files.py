"""Stand-ins for the files that the manual takes to be the reader's own, written to the present folder."""

from pathlib import Path

import numpy as np

import tptwidgets as tw
from benchmarks.hidden_wells import jumps
from tests import systems


def peptide():
    sample = tw.datasets.triserine()
    sample.structures.load([(0, 0)]).save("protein.pdb")
    for run in range(2):
        frames = sample.structures.load([(run, frame) for frame in range(0, 2500, 5)])
        frames.time = 5.0 * np.arange(len(frames))
        frames.save(f"run{run + 1}.xtc")
    header = "FIELDS time phi psi\nSET min_phi -pi\nSET max_phi pi\nSET min_psi -pi\nSET max_psi pi"
    angles = np.radians(sample.features[0][:2500, :2])
    np.savetxt("COLVAR", np.column_stack([np.arange(2500), angles]), header=header, comments="#! ")
    Path("counts.csv").write_text(",open,bent,closed\nopen,900,40,2\nbent,40,300,25\nclosed,2,25,1500\n")


#: Per frame, between the solvent, a patch of the surface, and the site.
BINDING = np.array([[0.97, 0.03, 0], [0.1, 0.85, 0.05], [0, 0.01, 0.99]])


def complex_with_ligand():
    import mdtraj

    rng, host = np.random.default_rng(0), mdtraj.load(tw.datasets.ww_domain().native).center_coordinates()
    patch, site = host.xyz[0, [45, 90]] * 1.3
    for run, states in enumerate(jumps(BINDING, np.zeros(8, int), 1000, rng)):
        away = rng.normal(size=(len(states), 3))
        away *= 3.5 / np.linalg.norm(away, axis=1, keepdims=True)
        places = np.choose(states[:, None], [away, patch, site])[:, None] + 0.1 * np.eye(3)
        frames = systems.with_molecules(host[[0] * len(states)], "LIG", {"C1": "C", "C2": "C", "O1": "O"}, places)
        frames.xyz += rng.normal(0, 0.02, frames.xyz.shape).astype(np.float32)
        frames.time, frames.unitcell_vectors = (
            100.0 * np.arange(len(states)),
            np.tile(9 * np.eye(3), (len(states), 1, 1)),
        )
        frames.save(f"binding{run}.xtc")
        frames[int((states == 2).argmax())].save("complex.pdb")
