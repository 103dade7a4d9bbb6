"""Simulate Ac-Ser-Ser-Ser-NH2 with OpenMM; write one run's heavy-atom trajectory.

ff14SB, OBC2 implicit solvent, Langevin dynamics at 300 K, one frame per picosecond.
Usage: python simulate_triserine.py SEED NANOSECONDS OUT_PREFIX

The packaged data are seeds 1 to 4 of 12.5 ns each (OpenMM 8.6.1, about ten minutes a run on one core), which
pack_triserine.py then reduces.
"""

import sys

import mdtraj
import numpy as np
import openmm
from numpy.typing import NDArray
from openmm import app, unit

Vector = NDArray[np.float64]
STEPS_PER_FRAME = 250  # 4 fs steps, made stable by heavier hydrogens


def place(a: Vector, b: Vector, c: Vector, length: float, angle: float, torsion: float) -> Vector:
    """Position of the atom bonded to c, from internal coordinates (nm, degrees)."""
    angle, torsion = np.radians([angle, torsion])
    axis = (c - b) / np.linalg.norm(c - b)
    normal = np.cross(b - a, axis)
    normal /= np.linalg.norm(normal)
    side = np.cos(torsion) * np.cross(normal, axis) + np.sin(torsion) * normal
    return c + length * (np.sin(angle) * side - np.cos(angle) * axis)


def extended_chain() -> app.Modeller:
    """Heavy atoms of the capped L-peptide in an extended conformation."""
    topology, positions = app.Topology(), []
    chain = topology.addChain()

    def add(name: str, **atoms: Vector) -> None:
        residue = topology.addResidue(name, chain)
        for atom, position in atoms.items():
            topology.addAtom(atom, app.Element.getBySymbol(atom[0]), residue)
            positions.append(position)

    n, ca, c = np.array([[0, 0.14, 0], [0, 0, 0], [0.152, 0, 0]])
    add("ACE", CH3=ca, C=c, O=place(n, ca, c, 0.123, 121, -30))
    for _ in range(3):
        next_n = place(n, ca, c, 0.133, 116, 150)
        next_ca = place(ca, c, next_n, 0.146, 122, 180)
        n, ca, c = next_n, next_ca, place(c, next_n, next_ca, 0.152, 111, -120)
        cb = place(c, n, ca, 0.153, 110, -122)
        oxygen, hydroxyl = place(n, ca, c, 0.123, 121, -30), place(n, ca, cb, 0.142, 111, 60)
        add("SER", N=n, CA=ca, C=c, O=oxygen, CB=cb, OG=hydroxyl)
    add("NH2", N=place(n, ca, c, 0.133, 116, 150))
    topology.createStandardBonds()
    return app.Modeller(topology, np.array(positions) * unit.nanometer)


def main(seed: int, nanoseconds: float, prefix: str) -> None:
    forcefield = app.ForceField("amber14/protein.ff14SB.xml", "implicit/obc2.xml")
    platform = openmm.Platform.getPlatformByName("Reference")
    model = extended_chain()
    model.addHydrogens(platform=platform)
    system = forcefield.createSystem(model.topology, constraints=app.HBonds, hydrogenMass=3 * unit.amu)
    for index, force in reversed(list(enumerate(system.getForces()))):
        if isinstance(force, openmm.CustomGBForce):  # the built-in OBC2 force is far faster
            native = openmm.GBSAOBCForce()
            for atom in range(force.getNumParticles()):
                charge, offset_radius, scaled_radius = force.getParticleParameters(atom)
                native.addParticle(charge, offset_radius + 0.009, scaled_radius / offset_radius)
            system.removeForce(index)
            system.addForce(native)
    integrator = openmm.LangevinMiddleIntegrator(300, 2, 0.004)
    integrator.setRandomNumberSeed(seed)
    simulation = app.Simulation(model.topology, system, integrator, platform)
    simulation.context.setPositions(model.positions)
    simulation.minimizeEnergy()
    simulation.context.setVelocitiesToTemperature(300, seed)
    simulation.step(200 * STEPS_PER_FRAME)  # equilibration, discarded

    frames = []
    for _ in range(round(nanoseconds * 1000)):
        simulation.step(STEPS_PER_FRAME)
        frames.append(
            simulation.context.getState(positions=True).getPositions(asNumpy=True).value_in_unit(unit.nanometer)
        )
    run = mdtraj.Trajectory(np.array(frames), mdtraj.Topology.from_openmm(model.topology))
    run = run.atom_slice(run.topology.select("element != H")).center_coordinates()
    run.superpose(run, 0)
    run[0].save_pdb(f"{prefix}.pdb")
    run.save_xtc(f"{prefix}.xtc")


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), sys.argv[3])
