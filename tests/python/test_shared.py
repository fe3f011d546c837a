import threading
import time
from unittest import mock

import numpy as np

import testbed
from support import InFolder, Link, serve, until
from testbed._devices import Devices
from testbed._settings import as_options

TOKEN = "0123456789abcdef0123"


class SharedBench(InFolder):
    """The devices live in this process, so it sees what the service does to them."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.link = Link()
        devices = Devices(cls.link, cls.link).__enter__()
        cls.addClassCleanup(devices.__exit__)
        with mock.patch.dict("os.environ", TESTBED_TOKEN=TOKEN):
            tool, cls.url = serve(*as_options({**devices.settings, "service.leaseIdleSeconds": 900}))
        cls.addClassCleanup(tool.stop)

    def test_a_killed_client_leaves_the_transmitter_off_its_readings_stored_and_the_queue_moving(self):
        child = self.start("import sys, testbed\n"
                           "bench = testbed.connect(*sys.argv[1:], set={'name': 'killed'})\n"
                           "while True: print(bench.read([1] * 8).power_db, flush=True)", self.url, TOKEN)
        powers = [float(child.stdout.readline()) for _ in range(20)]
        self.assertTrue(self.link.on)

        child.kill()

        with testbed.connect(self.url, TOKEN) as bench:
            until(lambda: not bench.runs(status="running"))
            self.assertEqual(([0] * 8, False), (self.link.states.tolist(), self.link.on))
            job, = bench.runs(where="name=killed")
            self.assertEqual(powers, testbed.load(f"runs/{job['id']}")["powerDb"][:20].tolist())
            bench.read([0] * 8)
            self.assertEqual(1, len(bench.release()["powerDb"]))

    def test_two_clients_never_interleave(self):
        seen, apply, both = [], self.link.apply, threading.Barrier(2)

        def client(own):
            with testbed.connect(self.url, TOKEN) as bench:
                both.wait()
                for _ in range(30):
                    bench.read([1, own] * 4)
                    time.sleep(0.002)

        with mock.patch.object(self.link, "apply", lambda states: (seen.append(states), apply(states))):
            threads = [threading.Thread(target=client, args=(own,)) for own in (0, 1)]
            for step in (threading.Thread.start, threading.Thread.join):
                list(map(step, threads))

        owners = [states[1] for states in seen if states[0]]
        self.assertEqual((60, 1), (len(owners), np.count_nonzero(np.diff(owners))))

    def test_a_cancelled_lease_is_lost_and_can_be_taken_again(self):
        with testbed.connect(self.url, TOKEN) as bench:
            bench.read([0] * 8)
            bench._service.cancel(bench.runs(status="running")[0]["id"])
            self.assertRaisesRegex(testbed.LeaseLost, "Read again", bench.read, [0] * 8)
            np.testing.assert_allclose(bench.read([0] * 8).response.item(), self.link.channel([0] * 8))

    def test_the_token_is_needed_and_no_request_names_a_device(self):
        self.assertRaisesRegex(testbed.BadInput, "token", testbed.connect, self.url, "wrong")
        for key, value in [("surface.port", "no-such-port"), ("radio.command", "no-such-program")]:
            with testbed.connect(self.url, TOKEN, set={key: value}) as bench:
                self.assertRaisesRegex(testbed.BadInput, key, bench.read, [0] * 8)
