import os
import signal
from pathlib import Path
from unittest import mock

import numpy as np

import testbed
from support import InFolder, Link, processes_in, until


class SimulatedBench(InFolder):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.bench = testbed.open(set={"elements": 16, "surface.bits": 2, "snrDb": None, "seed": 3})
        cls.addClassCleanup(cls.bench.close)

    def test_readings_are_those_of_the_true_channel_and_share_one_folder(self):
        self.bench.release()
        states = np.random.default_rng(1).integers(0, 4, (1500, self.bench.elements))
        one, many = self.bench.read(states[0].reshape(4, 4)), self.bench.read(states)
        run = self.bench.run()

        channels = np.einsum("mnl,kn->kml", run.arrays("truth")["cascaded"], 1j ** states)
        np.testing.assert_allclose(many.response, channels[:, None], atol=1e-9)
        np.testing.assert_allclose(one.response, channels[:1], atol=1e-9)
        self.assertAlmostEqual(one.power_db, 10 * np.log10(np.sum(abs(channels[0]) ** 2)))
        stored = testbed.load(self.bench.readings["folder"])
        np.testing.assert_array_equal(stored["states"], [states[0], *states])
        np.testing.assert_array_equal(stored["response"][1:], many.response)
        self.assertIn("<td", many._repr_html_())
        self.assertIn("nmseDb", run._repr_html_())

        estimate = testbed.decode({name: run[name] for name in "YSW"}, model="ris", constellation="16psk")
        np.testing.assert_allclose(estimate["cascaded"], run.arrays("truth")["cascaded"], atol=1e-6)

    def test_wrong_patterns_say_what_to_do_and_cost_no_lease(self):
        self.bench.release()
        self.bench.read([0] * 16)
        for states, words in [
            ([0] * 15, "has 16 elements"), (np.zeros((16, 3)), "transpose"), (np.zeros((0, 16)), "shape"),
            ([[0] * 16, [0]], "."), ([4] * 16, "from 0 to 3"), ([0.5] * 16, "whole"), ([np.nan] * 16, "whole"),
            ([1j] * 16, "not phases"), ("0101", "shape"), ([2**32] * 16, "from 0 to 3"),
        ]:
            with self.subTest(states=states), self.assertRaisesRegex(testbed.BadInput, words):
                self.bench.read(states)
        with self.assertRaisesRegex(testbed.BadInput, "snrDb"):
            self.bench.run(set={"snrDB2": 3})
        self.assertEqual(1, self.bench.release()["readings"])

    def test_the_list_of_jobs_is_the_commands(self):
        low, high = (self.bench.run(set={"snrDb": snr}) for snr in (11, 31))
        query = {"kind": "run", "where": "snrDb>10", "sort": "nmseDb"}

        listed = self.bench.runs(**query)

        self.assertEqual([(high["nmseDb"], {"snrDb": 31}), (low["nmseDb"], {"snrDb": 11})],
                         [(job["figures"]["nmseDb"], job["settings"]) for job in listed])
        self.assertEqual(repr(listed), repr(testbed.runs(**query)))


class OwnDevices(InFolder):
    def test_a_meter_is_optimised_and_its_exception_is_the_cause(self):
        link = Link(power=True)
        with testbed.open(surface=link, radio=link) as bench:
            reading = bench.read([1] * bench.elements)
            self.assertAlmostEqual(20 * np.log10(abs(link.channel([1] * 8))), reading.power_db)
            self.assertIsNone(reading.response)

            result = bench.optimize()
            best = max(abs(link.channel([(k >> n) & 1 for n in range(8)])) for k in range(256))
            self.assertGreater(abs(link.channel(result["states"])), 0.9 * best)
            np.testing.assert_array_equal(link.states, result["states"])

            bench.read([1] * 8)
            with mock.patch.object(link, "read", side_effect=OSError("no sensor")):
                with self.assertRaisesRegex(testbed.DeviceFault, "no sensor") as caught:
                    bench.read([1] * 8)
            self.assertIsInstance(caught.exception.__cause__, OSError)
            bench.release(leave=[1, 0] * 4)
        self.assertEqual(([1, 0] * 4, False), (link.states.tolist(), link.on))

    def test_ctrl_c_in_a_list_leaves_the_bench_safe_and_usable(self):
        link = Link(shape=(3, 2, 1))
        link.frequencies_hz = [1e9, 2e9, 3e9]
        with testbed.open(surface=link, radio=link) as bench:
            reading = bench.read([1] * 8)
            np.testing.assert_allclose(reading.response, link.channel([1] * 8))
            self.assertEqual(link.frequencies_hz, reading.frequency.tolist())

            def interrupted():
                del link.read
                os.kill(os.getpid(), signal.SIGINT)
                return link.read()
            link.read = interrupted
            with self.assertRaises(KeyboardInterrupt):
                bench.read(np.ones((1000, 8), int))

            self.assertEqual(([0] * 8, False), (link.states.tolist(), link.on))
            self.assertEqual((3, 2, 1), bench.read([1] * 8).response.shape)


class Life(InFolder):
    def test_no_process_outlives_a_killed_python_and_the_readings_are_stored(self):
        child = self.start("import testbed, time\n"
                           "bench = testbed.open(set={'elements': 4})\n"
                           "print(bench.read([1, 2, 3, 4]).power_db, flush=True)\n"
                           "time.sleep(600)")
        power = float(child.stdout.readline())
        self.assertEqual(2, len(processes_in(os.getcwd())))

        child.kill()
        child.wait()

        until(lambda: not processes_in(os.getcwd()))
        self.assertEqual([power], testbed.load(*Path("runs").iterdir())["powerDb"].tolist())

    def test_a_missing_tool_and_one_of_another_version_say_what_to_do(self):
        for environment, words in [({"TESTBED": "/no/tool"}, "/no/tool"), ({"TESTBED": "", "PATH": ""}, "install")]:
            with mock.patch.dict(os.environ, environment), self.assertRaisesRegex(testbed.ToolNotFound, words):
                testbed.open()

        # The second answers as the last release did.
        refusal = """{\n"error": "There is no option '--private'.", "cure": "", "exitCode": 2\n}"""
        for number, output in enumerate(["7.1.0", refusal]):
            tool = Path(f"tool{number}").absolute()
            tool.write_text(f"#!/bin/sh\ncat <<'END'\n{output}\nEND\n")
            tool.chmod(0o755)
            for use in (testbed.open, testbed.runs):
                with mock.patch.dict(os.environ, TESTBED=str(tool)):
                    self.assertRaisesRegex(testbed.WrongVersion, "testbed init", use)

    def test_a_wrong_setting_has_its_cause_and_cure(self):
        with self.assertRaises(testbed.BadInput) as caught:
            testbed.open(set={"snrDd": 3})
        self.assertIn("snrDd", caught.exception.cause)
        self.assertIn("snrDb", caught.exception.cure)
