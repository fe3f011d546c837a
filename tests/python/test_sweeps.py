import runpy
from pathlib import Path

import numpy as np

import testbed
from support import ROOT, InFolder

least_squares = runpy.run_path(str(ROOT / "examples/python/own_receiver.py"))["least_squares"]
SMALL = {"elements": 8, "blocks": 21, "schedule.kind": "random"}


class OwnReceiver(InFolder):
    def test_least_squares_gives_the_figures_of_pilot_ls_in_the_sweep_and_on_its_export(self):
        def guess(blocks):
            self.assertNotIn("X", blocks)
            blocks["S"][:] = 0
            return {"X": np.full((5, 2), blocks["points"][3])}

        result = testbed.sweep("ris", vary={"snrDb": np.array([0, 20]), "elements": [4, 8]}, set=SMALL, trials=15,
                               receivers=["pilot-ls", guess, least_squares], export=True)

        ours, guessed, theirs = (result["rows"][first::3] for first in range(3))
        for column in ("nmseDb", "nmseHighDb"):
            np.testing.assert_allclose([row[column] for row in theirs], [row[column] for row in ours], 0, 1e-6)
        self.assertTrue(all(0.8 < row["ser"] < 1 for row in guessed))
        self.assertIn("least_squares", Path(result["folder"], "report.html").read_text())

        trials = dict(np.load(Path(result["folder"], "trials", "point4-1.npz")))
        errors = []
        for i in range(15):
            found = least_squares({**trials, "Y": trials["Y"][..., i], "X": trials["trueX"][..., i]})["cascaded"]
            truth = trials["trueCascaded"][..., i]
            errors.append(np.sum(abs(found - truth) ** 2) / np.sum(abs(truth) ** 2))
        self.assertAlmostEqual(ours[3]["nmseDb"], 10 * np.log10(np.mean(errors)), 6)

    def test_a_wrong_shape_is_refused_and_an_exception_comes_through(self):
        with self.assertRaisesRegex(testbed.BadInput, r"must be \[5,8,2\]"):
            testbed.sweep(set=SMALL, receivers=[lambda blocks: np.zeros((2, 8, 5))])
        with self.assertRaises(ZeroDivisionError):
            testbed.sweep(set=SMALL, receivers=[lambda blocks: 1 / 0])
