"""Queue a run on `testbed serve`, wait for it, and load its estimate: queue_run.py [URL]"""

import io
import json
import os
import sys
import time
import urllib.error
import urllib.request
from typing import Any

import numpy as np

URL: str = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:5080"


def call(path: str, body: dict[str, Any] | None = None) -> bytes:
    headers = {"Content-Type": "application/json"}
    if token := os.environ.get("TESTBED_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    data = None if body is None else json.dumps(body).encode()
    try:
        with urllib.request.urlopen(urllib.request.Request(URL + path, data, headers)) as answer:
            return answer.read()
    except urllib.error.HTTPError as error:
        problem = json.load(error)
        sys.exit(problem.get("detail", problem["title"]))


def main() -> None:
    job = json.loads(call("/api/runs", {"name": "from Python", "model": "ris", "snrDb": 15, "seed": 7}))
    while job["status"] in ("queued", "running"):
        time.sleep(0.2)
        job = json.loads(call(f"/api/runs/{job['id']}"))
    if not job["trusted"]:
        sys.exit(job["error"] or (" ".join(job["result"]["doubts"]) if job["result"] else job["status"]))

    estimate = np.load(io.BytesIO(call(f"/api/runs/{job['id']}/files/estimate.npz")))
    print("cascaded", estimate["cascaded"].shape, f"predicted NMSE {job['result']['predictedNmseDb']:.1f} dB")


if __name__ == "__main__":
    main()
