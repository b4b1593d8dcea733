import warnings

import numpy as np
import pytest
from lessons.worked import Break, WorkedLessonTests

import corrlab as cl


def correlation_by_loop(a, b, n):
    products = [a[s + n] * b[s] for s in range(len(a)) if 0 <= s + n < len(a)]
    return sum(products) / len(products)


def log_slope(curve, first, last):
    low, high = np.interp([first, last], curve.t, curve.values)
    return np.log(high / low) / np.log(last / first)


class TestLesson(WorkedLessonTests):
    name = "13-diffusion"
    derivations = ["time-correlation-function", "einstein-relation", "green-kubo-diffusion"]
    breaks = [
        Break(  # stops before the cage has taken its share back
            'cl.diffusion(liquid, method="green-kubo")',
            'cl.diffusion(liquid, method="green-kubo", window=(0.1, 0.2))',
            "our liquid",
        ),
        Break("cl.diffusion(gas),", "cl.diffusion(gas) * 6 / 4,", "our gas"),
        Break("argon_units.diffusion * 1e9", "argon_units.diffusion * 1e9 * 6 / 4", "argon"),
        Break("profile(inside, t, value)", "profile(inside, t, value / 2)", "paint left"),
        Break("predicted(t, D_argon)", "predicted(t, best)", "paint left"),
    ]

    def equal_forms(self, lesson):
        return {
            "mean-over-origins": ["(1/(M-n)) total", "-total/(n − M)"],
            "growth-of-the-square": ["2D + 2D + 2D", "3*2*D"],
            "one-more-step": ["2 I Δt", "I dt + dt I"],
            "own-correlation": [correlation_by_loop],
            "still-room": [8.3, 8.4, 100 * (2 * 8.314 * 300 / 0.03995 * 3 * 0.31e-9 * 60) ** 0.5],
        }

    def test_the_slice_that_is_empty_at_zero_lag_is_explained(self, lesson):
        verdict = lesson["own_correlation"].verdict(lambda a, b, n: np.mean(a[n:] * b[:-n]))
        assert verdict.status == "wrong" and "is empty when" in verdict.message

    def test_the_marked_atom_rattles_and_then_changes_its_cage(self, lesson):
        progress, clip, hero = lesson["progress"], lesson["clip"], lesson["hero"]
        assert progress[90:].mean() > max(0.7, 4 * progress[:70].std(), 4 * progress[90:].std())
        assert -0.6 < progress.min() < progress.max() < 2.2
        near = np.linalg.norm((clip[90:] - clip[90:, [hero]]).mean(0), axis=1) < 1.3
        assert (lesson["in_cage"] & ~near).any() and (near & ~lesson["in_cage"]).any()

    def test_the_three_velocity_autocorrelations(self, lesson):
        curves = lesson["vacfs"]
        gas, liquid, crystal = (c.values / c.values[0] for c in curves.values())
        for name in ("liquid", "crystal"):
            assert curves[name].values[0] == pytest.approx(3 * 0.722, rel=0.015)
        assert 0.11 < curves["liquid"].t[np.argmax(liquid < 0)] < 0.16
        assert crystal.min() < 3 * liquid.min() < -0.3
        assert 2 < curves["gas"].t[np.argmax(gas < 1 / np.e)] < 4
        area = curves["crystal"].integral().values
        assert abs(area[40:200].mean()) < 0.02 * area.max()

    def test_the_force_follows_motion_against_it_and_leads_motion_along_it(self, lesson):
        after, before = lesson["force_first"], lesson["force_last"]
        assert abs(after[0]) < 0.03 * after.max() and 5 < after.max() < 10
        assert (after[1:5] > 0).all() and before == pytest.approx(-after, abs=0.05 * after.max())
        # Newton's law: its integral is what the VACF has lost.
        own = cl.correlation(lesson["speeds"]).values
        assert np.trapezoid(after[:9], dx=0.025) == pytest.approx(own[0] - own[8], rel=0.05)

    def test_the_paint_blurs_by_a_diameter_in_ten_time_units(self, lesson):
        assert np.sqrt(lesson["plain_msd"](lesson["argon"].positions, 200) / 3) == pytest.approx(1, abs=0.12)

    def test_only_the_cold_liquid_lingers(self, lesson):
        msds = lesson["msds"]
        assert all(log_slope(curve, curve.t[1], curve.t[2]) > 1.5 for curve in msds.values())
        assert log_slope(msds["gas"], 0.5, 1) > 1.8
        assert log_slope(msds["liquid"], 0.25, 1) > 0.8
        assert log_slope(msds["liquid"], 2, 20) == pytest.approx(1, abs=0.06)
        assert log_slope(msds["cold, flat liquid"], 0.5, 5) < 0.6
        assert log_slope(msds["cold, flat liquid"], 5, 20) > 0.3
        assert abs(log_slope(msds["crystal"], 2, 15)) < 0.05

    def test_both_faults_raise_the_msd_and_can_be_repaired(self, lesson):
        true = lesson["msds"]["liquid"].values
        for fault in ("wrapped", "drifting"):
            assert lesson["wander"]("liquid", fault)[1].traces[-1]["y"][-1] > 2 * true[-1]
        run = lesson["liquid"]
        moved = run.positions + 0.3 * run.dt * np.arange(len(run))[:, None, None]
        spoilt = cl.Trajectory(moved, run.box, dt=run.dt).wrapped()
        assert cl.msd(spoilt, t_max=20, remove_drift=True).values == pytest.approx(true, abs=1e-6)

    def test_the_slope_of_the_msd_is_the_area_under_the_vacf(self, lesson):
        # In a finite run the two weigh its ends differently, so they agree only within the noise.
        gap = np.abs(lesson["from_positions"] - lesson["from_velocities"])[8:121]
        error = cl.vacf(lesson["short"]).integral().error[8:121] / 3
        assert (gap < 3 * error).all()

    def test_the_msd_curves_upwards_in_flight_and_downwards_in_the_rebound(self, lesson):
        curvature = np.diff(lesson["msds"]["liquid"].values[:13], 2)
        memory = lesson["vacfs"]["liquid"].values[1:12]
        clear = np.abs(memory) > 0.1
        assert set(np.sign(memory[clear])) == {-1, 1}
        assert (np.sign(curvature[clear]) == np.sign(memory[clear])).all()

    def test_an_early_window_is_biased_and_warns_and_a_late_one_is_noisy(self, lesson):
        with pytest.warns(UserWarning, match="not diffusive"):
            early = cl.diffusion(lesson["short"], window=(0.05, 0.15))
        with warnings.catch_warnings(action="ignore"):
            good, late = (cl.diffusion(lesson["short"], window=w) for w in [(1, 3), (15, 20)])
        assert early.value - lesson["best"].value > 5 * early.error
        assert late.error > 2.5 * good.error

    def test_the_explorer_gives_that_warning_at_each_visit(self, lesson):
        for _ in range(2):
            with pytest.warns(UserWarning, match="not diffusive"):
                lesson["fit"](0.05)

    def test_the_correction_for_the_box_is_as_large_as_stated(self, lesson):
        correction = 2.837 * 0.722 / (6 * np.pi * 3.3 * lesson["liquid"].box[0, 0, 0])
        assert correction == pytest.approx(0.005, abs=2e-4) and correction > 3 * lesson["best"].error
        assert 0.10 < correction / (correction + 0.030) < 0.15
