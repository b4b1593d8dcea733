import gsd.hoomd
import numpy as np
import pytest

import corrlab as cl


@pytest.mark.parametrize(
    ("kind", "q4", "q6"),
    [
        ("fcc", 0.190941, 0.574524),
        ("hcp", 0.097222, 0.484762),
        ("sc", 0.763763, 0.353553),
        ("bcc", 0.509175, 0.628539),
    ],
)
def test_steinhardt_values_of_the_lattices(kind, q4, q6):
    for degree, expected in ((4, q4), (6, q6)):
        np.testing.assert_allclose(
            cl.steinhardt(cl.lattice(kind, 4), degree, cutoff=1.1), expected, atol=1e-6
        )


@pytest.mark.parametrize(("average", "table"), [(False, "q4q6w4w6"), (True, "avq4avq6avw4avw6")])
def test_steinhardt_matches_the_reference_of_freud(reference, average, table):
    folder = reference / "pairs" / "steinhardt"
    with gsd.hoomd.open(folder / "Test_Configuration.gsd") as file:
        frame = file[0]
    x, y, z, xy, xz, yz = frame.configuration.box
    trajectory = cl.Trajectory(frame.particles.position, [[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
    expected = np.loadtxt(folder / f"GC_rc1.4_{table}.txt")
    for column, degree in enumerate((4, 6)):
        q = cl.steinhardt(trajectory, degree, cutoff=1.4, average=average)[0]
        np.testing.assert_allclose(q, expected[:, column], atol=1e-5)


def test_rotors_order_within_two_percent_of_the_published_temperature():
    """Fabbri and Zannoni found 1.1232(6), where the order jumps from nearly 0 to about 0.27."""
    below, above = (
        cl.nematic_order(cl.lebwohl_lasher(size=20, temperature=t, sweeps=3000, every=20, seed=1).directions)
        for t in (0.98 * 1.1232, 1.02 * 1.1232)
    )
    assert below.order.value - 3 * below.order.error > 0.27
    assert above.order.value + 3 * above.order.error < 0.27 / 2
