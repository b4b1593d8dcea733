import math

import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests, questions
from scipy import constants
from scipy.special import eval_legendre

import corrlab as cl


def c2_by_loops(vectors, lag):
    scores = [
        eval_legendre(2, a @ b / math.sqrt((a @ a) * (b @ b)))
        for start in range(len(vectors) - lag)
        for a, b in zip(vectors[start], vectors[start + lag], strict=True)
    ]
    return sum(scores) / len(scores)


class TestLesson(WorkedLessonTests):
    name = "21-raman-and-nmr"
    derivations = ["raman", "reorientation", "nmr-relaxation"]
    disagreements = [
        "water's areas, against small steps",
        "water's tails, against small steps",
        "1/T₁ in s⁻¹: the partner alone",
        "1/T₁ in s⁻¹: all protons",
    ]
    breaks = [
        Break("(walk_ratio(10), 3)", "(walk_ratio(50), 3)", "steps of 10°"),
        Break("1.5 * (1 + np.cos(np.radians(70)))", "3", "jumps of 70°"),
        *(
            Break("(iso + 2 / 15 * aniso, ", f"(iso + {wrong} * aniso, ", "rocking, parallel")
            for wrong in ("0", "1 / 10", "1 / 3", "2 / 3")
        ),
        Break("(iso + 2 / 15 * aniso, ", "(2 / 15 * aniso, ", "stretch, parallel"),
        Break("(aniso / 10, ", "(aniso * 2 / 15, ", "rocking, crossed"),
        Break("(tau_2, 2.3)", "(jackknife(areas_1), 2.3)", "τ₂, the area"),
        Break("(shortened + inter, ", "(shortened, ", "1.57 Å"),
        Break("spectra = 5 * ", "spectra = 2 * ", "1.57 Å"),
    ]

    def equal_forms(self, lesson):
        # Placzek's invariants, in which the ratio is 3γ²/(45a² + 4γ²).
        a, gamma2 = 3.2 / 3, (1.1**2 + 2.2**2 + 3.3**2) / 2
        return {
            "step-factor": ["1 - 1.5 sin(δ)^2", "(1 + 3*cos(2*delta))/4", "cos(delta)^2 - sin(delta)^2/2"],
            "off-diagonal": ["0.75 I_on", "(2*I_on + I_on)/4"],
            "fast-tumbling": ["1.5 τ_2 ω_d²", "3*pi/10*omega_d^2*5*tau2/pi"],
            "own-c2": [c2_by_loops],
            "polarised": [0.3, 0.299, 3 * gamma2 / (45 * a**2 + 4 * gamma2)],
        }

    def test_the_film_shows_the_axis_of_the_molecule_beside_it(self, lesson):
        atoms, axis = lesson["hero_atoms"], lesson["hero_axis"]
        between = atoms[:, 2] - atoms[:, 1]
        assert between / np.linalg.norm(between, axis=1, keepdims=True) == pytest.approx(axis)
        assert axis[0] == pytest.approx([0, 0, 1]) and abs(axis[-1, 2]) < 0.3

    def test_the_reference_is_the_average_of_the_legendre_polynomial(self, lesson):
        assert lesson["c2_water"].values[150] == pytest.approx(c2_by_loops(lesson["h_to_h"], 150), abs=1e-6)

    def test_rocking_takes_a_sudden_bite_that_is_larger_for_the_rod(self, lesson):
        first, second = lesson["c1_water"].values, lesson["c2_water"].values
        assert 1 - second[2] > 2.5 * (1 - first[2]) > 0.1
        assert np.all(second[1:] < first[1:])

    def test_the_two_crowds_share_c1_but_not_c2(self, lesson):
        t, noise = 0.1 * np.arange(81), 4 * 0.6 / np.sqrt(3000)
        for degrees, tau in ((10, 2.015), (90, 4)):
            first, second = lesson["scores"][degrees]
            assert first == pytest.approx(np.exp(-t / 6), abs=noise)
            assert second == pytest.approx(np.exp(-t / tau), abs=noise)

    def test_the_tails_of_water_suggest_jumps_and_the_areas_hide_some_of_it(self, lesson):
        tails, areas = (
            lesson["jackknife"](lesson[f"{kind}_1"] / lesson[f"{kind}_2"]) for kind in ("tails", "areas")
        )
        assert abs(tails.value - 1.5 * (1 + np.cos(np.radians(70)))) < 2 * tails.error
        assert tails.value < areas.value < 3

    def test_the_crossed_polariser_is_dark_for_a_round_or_aligned_molecule(self, lesson):
        for tilt, excess, amplitude in (
            (45, 0, "0.00"),
            (0, 0.9, "0.00"),
            (90, 0.9, "0.00"),
            (45, 0.9, "0.45"),
        ):
            assert lesson["polarisers"](tilt, True, excess)[-1].endswith(f"= {amplitude}.")

    def test_turning_the_axes_moves_the_shape_onto_the_diagonal(self, lesson):
        for degrees, values in ((0, ["0.50", "0.00"]), (45, ["0.00", "0.50"])):
            notes = lesson["turned_axes"](degrees)[1].layout["annotations"]
            assert [note["text"] for note in notes[::2]] == values

    def test_the_stretch_in_step_is_polarised_and_the_low_bands_are_not(self, lesson):
        s, areas = lesson["scattered"], lesson["band_areas"]
        tumbling, rocking, stretch = (
            areas(s.perpendicular, *band).mean() / areas(s.parallel, *band).mean()
            for band in ((0, 100), (300, 1100), (3400, 3600))
        )
        assert min(tumbling, rocking) > 0.6 and stretch < 0.05
        assert s.parallel.wavenumber[s.parallel.values.argmax()] == pytest.approx(3540, abs=15)

    def test_the_relaxation_time_has_its_minimum_and_only_the_slow_side_feels_the_field(self, lesson):
        time, taus = lesson["relaxation_time"], np.geomspace(1, 1e5, 5001)
        assert 0.0025 * taus[time(taus, 0.0025).argmin()] == pytest.approx(0.62, abs=0.01)
        assert time(2, 0.005) == pytest.approx(time(2, 0.0025), rel=1e-3)
        assert time(6e4, 0.005) == pytest.approx(4 * time(6e4, 0.0025), rel=1e-3)
        assert 1 / time(lesson["tau_2"].value, 0.0025) == pytest.approx(lesson["intra"].value, rel=0.02)

    def test_the_coupling_and_the_distances(self, lesson):
        gamma = constants.value("proton gyromag. ratio")
        exact = constants.mu_0 / (4 * np.pi) * gamma**2 * constants.hbar / 1.7e-10**3
        assert lesson["coupling"](1.7) == pytest.approx(exact, rel=1e-4)
        assert lesson["r_hh"].mean() == pytest.approx(1.66, abs=0.005)

    def test_other_molecules_give_about_half_of_the_rate(self, lesson):
        gap = lesson["inter"] - lesson["intra"]
        assert abs(gap.value) < 2 * gap.error

    def test_the_distance_in_the_real_liquid_closes_under_half_of_the_gap(self, lesson):
        distance = 2 * 0.976 * np.sin(np.radians(107.1 / 2))
        intra, inter, shortened = (lesson[name].value for name in ("intra", "inter", "shortened"))
        assert shortened == pytest.approx(intra * (1.66 / distance) ** 6, rel=0.02)
        assert 0.4 < (shortened - intra) / (0.28 - intra - inter) < 0.5
        assert 1 - (shortened + inter) / 0.28 == pytest.approx(1 / 6, abs=0.02)

    def test_no_hidden_wait_can_pass_for_the_decay_time_of_c1(self, lesson):
        for variant in range(1, 13):
            angle, wait = lesson["hidden_liquid"](variant, reveal=True).values()
            assert abs(wait / (1 - np.cos(np.radians(angle))) - wait) > 4 * 0.15

    def test_the_tagged_pairs_scale_up_to_the_pair_distribution_of_a_whole_box(self, lesson):
        rigid = cl.datasets.water().trajectory[::40]
        g = cl.rdf(rigid, pair=("H", "H"), molecules=True, r_max=10)
        squares = 4 * np.pi * g.r**2 * g.g * lesson["coupling"](g.r) ** 2
        expected = 250 / lesson["water"].volume * np.trapezoid(squares, g.r)
        starts, one, other = lesson["pair_curves"][:, 0], lesson["one"], lesson["other"]
        means = np.array([starts[(one != k) & (other != k)].mean() for k in range(20)])
        found = lesson["strangers"] * lesson["jackknife"](means)
        assert abs(found.value - expected) < 3 * found.error < 0.5 * expected

    def test_a_recording_refuses_what_it_cannot_hold(self, lesson):
        record = questions(lesson)["hidden-jumps"].sample(1)
        for arguments in ((1000, 1000, 1), (10, 10, 0), (10, 10, 50)):
            with pytest.raises(ValueError, match="at most"):
                record(*arguments)
        assert np.linalg.norm(record(3, 5, 0.2), axis=2) == pytest.approx(1)
