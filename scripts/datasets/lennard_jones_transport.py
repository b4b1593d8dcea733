"""The pressure tensor and the heat flux of two Lennard-Jones liquids, at constant energy."""

import numpy as np

import corrlab as cl
from corrlab.datasets.storage import rounded, save
from corrlab.model.checks import Array

N, CUTOFF, DT, EVERY, PIECE = 500, 3.0, 0.005, 6, 24_000
# Density, temperature and number of pieces. Stress relaxes more slowly in the colder liquid.
STATES = {"triple": (0.8442, 0.722, 30), "warm": (0.8, 1.0, 20)}


def simulate(density: float, temperature: float, pieces: int, seed: int) -> tuple[Array, Array, float]:
    """One unbroken run at the mean energy of the canonical ensemble: stress, heat flux and temperature."""
    liquid = cl.Dynamics(
        cl.LennardJones(cutoff=CUTOFF), n=N, density=density, temperature=2, dt=DT, seed=seed
    )
    liquid.advance(2000)
    liquid.temperature = temperature
    liquid.advance(4000)
    series = liquid.run(PIECE, every=None).series
    per_degree = 1.5 * (N - 1) / N
    energy = np.mean(series["total_energy"] + per_degree * (temperature - series["temperature"]))
    liquid.thermostat = None
    liquid.rescale(liquid.kinetic_temperature + (energy - liquid.total_energy) / per_degree)
    liquid.advance(2000)

    stress, heat_flux, temperatures = [], [], []
    for piece in range(pieces):
        # Take out the integrator's slow drift, which is far below the thermal fluctuations of one piece.
        drift = liquid.total_energy - energy
        liquid.rescale(liquid.kinetic_temperature - drift / per_degree)
        run = liquid.run(PIECE, every=None, fluxes=True)
        assert run.stress is not None and run.heat_flux is not None
        stress.append(run.stress[::EVERY].copy())
        heat_flux.append(run.heat_flux[::EVERY].copy())
        temperatures.append(run.temperature.value)
        print(
            f"{piece + 1}/{pieces}: T = {run.temperature}, P = {run.pressure}, drift {drift:.0e}", flush=True
        )
    return np.concatenate(stress), np.concatenate(heat_flux), float(np.mean(temperatures))


def main() -> None:
    rows, columns = np.triu_indices(3)
    for seed, (name, (density, temperature, pieces)) in enumerate(STATES.items(), start=1):
        stress, heat_flux, measured = simulate(density, temperature, pieces, seed)
        # Rounding to an eighth of the spread adds white noise with 0.13% of the variance.
        arrays = {
            "stress": rounded(stress[:, rows, columns], stress[:, 0, 1].std() / 8, along=0),
            "heat_flux": rounded(heat_flux, heat_flux.std() / 8, along=0),
            "n": N,
            "cutoff": CUTOFF,
            "density": density,
            "dt": DT * EVERY,
            "temperature": measured,
        }
        print(save(f"lennard_jones_{name}", arrays))


if __name__ == "__main__":
    main()
