"""Runs the sweeps behind docs/papers.md, and prints each claim's figures, 95% intervals and verdict.

    python3 experiments/papers/claims.py --out claims [--testbed PROGRAM] [PAPER ...]

A sweep stores means, not single trials. So each runs as 40 batches, with the seeds 1 to 40. All receivers and
points of a batch share their trials' seeds, and leaving out one batch at a time (the jackknife) gives a paired
interval for any difference or ratio. The same command carries on from the sweeps that are already in the folder.
"""

from __future__ import annotations

import argparse
import csv
import math
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

BATCHES = 40
STUDENT_T = 2.0227  # The 97.5% point for 39 degrees of freedom.
MEDIAN_RANK = 14  # The 14th lowest and 14th highest of 40 values enclose the median with 96% confidence.
CLOSE_DB = 1.0  # "About", "equal", "very close", "hardly changes": a factor of 1.26.
MUCH_DB = 3.0  # "Much", "far", "well ahead", "greatly", "poor": a factor of 2.

# A mean over all batches, followed by the 40 means that each leave one out. Arithmetic keeps them paired.
Mean = NDArray[np.float64]

# By name: the experiment, its trials at each point, and what replaces the file's own sweep.
# A case that lists its own receivers ignores --receivers, but not --vary receiver.
SWEEPS = {
    "ris-5": ("ris-fig5", 1000, "--vary snrDb=20 --receivers tals,pilot-ls,pilot-bals"),
    "ris-6": ("ris-fig6", 1000, "--vary snrDb=0,30 --receivers tals --bounds"),
    "ris-7": ("ris-fig7", 2000, "--vary snrDb=-5 --receivers tals"),
    "ris-8": ("ris-fig8", 6000, "--vary snrDb=0,10,30 --receivers e-tals"),
    "ris-10": ("ris-fig10", 2000, "--vary snrDb=10 --vary elements=8 --receivers e-tals"),
    "ris-11": ("ris-fig11", 120, "--vary snrDb=20 --receivers e-tals"),
    "ris-12": ("ris-fig12", 200, "--vary snrDb=20 --receivers tals"),
    "ris-13": ("ris-fig13", 80000, "--vary snrDb=5,10 --receivers e-tals"),
    "ris-15": ("ris-fig15", 40, "--vary snrDb=30,50 --vary elements=40 --receivers e-tals"),
    "ris-17": ("ris-fig17", 40, "--vary snrDb=0 --receivers tals"),
    "bd-ris-7": ("bd-ris-fig7", 2000, "--vary snrDb=0,30 --receivers pakron,tucker"),
    "bd-ris-9": ("bd-ris-fig9", 4000, "--vary snrDb=10,15 --vary constellation=64psk --receivers pakron,tucker"),
    "bd-ris-11": ("bd-ris-fig11", 2000, "--vary snrDb=30,0 --receivers pakron,tucker,auto"),
    "bd-ris-12": ("bd-ris-fig12", 1000, "--vary snrDb=20 --receivers pakron,tucker,pilot-ls,pilot-bals"),
    "bd-ris-13": ("bd-ris-fig13", 1000, "--vary blocks=32,64,256,512 --receivers tucker"),
    "hris-5": ("hris-fig5", 400, "--vary hris.powerSplit=0.001,0.99,0.9999 --vary hris.transmitPowerDbm=-10"
               " --receivers kronf-bals"),
    "hris-6": ("hris-fig6", 400, "--vary hris.powerSplit=0.1,0.9,0.99,0.9999 --vary hris.transmitPowerDbm=0"
               " --receivers kronf-bals"),
    "hris-7": ("hris-fig7", 600, "--vary hris.transmitPowerDbm=-15,-5,20"),
    "hris-8": ("hris-fig8", 2000, "--vary hris.transmitPowerDbm=-10,20 --vary receiver=bals-bals"),
    "hris-9": ("hris-fig9-passive", 2000, "--vary snrDb=-2,28 --receivers tals"),
    "hris-10": ("hris-fig10", 4000, "--vary hris.transmitPowerDbm=20,-10 --vary receiver=bals-bals,bals-kronf"),
    "hris-13": ("hris-fig13", 400, "--vary hris.transmitPowerDbm=20 --vary receiver=bals-bals,bals-kronf"),
    "multiuser-3": ("multiuser-fig3a", 200, "--vary transmitAntennas=3,11 --vary symbolsPerBlock=11 --receivers gram"),
    "multiuser-4": ("multiuser-fig4a", 200, "--vary receiveAntennas=32,512 --vary symbolsPerBlock=7,8,11"
                    " --receivers gram"),
    "multiuser-4-auto": ("multiuser-fig4a", 40, "--vary receiveAntennas=512 --vary symbolsPerBlock=11"
                         " --receivers auto"),
    "multiuser-5a": ("multiuser-fig5a", 200, "--vary receiveAntennas=32,512 --receivers gram"),
    "multiuser-5a-auto": ("multiuser-fig5a", 40, "--vary receiveAntennas=32,512 --receivers auto"),
    "multiuser-5b": ("multiuser-fig5b", 200, "--vary symbolsPerBlock=9,10 --receivers gram"),
    "multiuser-7": ("multiuser-fig7", 400, "--vary elements=8,64,128 --receivers gram"),
    "multiuser-7-auto": ("multiuser-fig7", 40, "--vary elements=8,64,128 --receivers auto"),
    "multiuser-8": ("multiuser-fig8", 200, "--vary receiveAntennas=128 --vary elements=32"),
    "multiuser-9": ("multiuser-fig9b", 200, "--vary transmitAntennas=5,11 --vary symbolsPerBlock=7,11"
                    " --receivers gram"),
    "multipath-3": ("multipath-fig3", 1000, "--vary snrDb=-5 --receivers mkrf"),
    "multipath-4": ("multipath-fig4", 1000, "--vary snrDb=10 --receivers mkrf-ls-als"),
    "multipath-5": ("multipath-fig5", 2000, "--vary snrDb=-5 --vary transmitAntennas=2,10 --receivers mkrf"),
    "multipath-6": ("multipath-fig6", 2000, "--vary snrDb=-5 --vary blocks=5,10 --receivers mkrf"),
    "multipath-7": ("multipath-fig7", 1000, "--vary snrDb=-5 --receivers mkrf"),
    "multipath-8": ("multipath-fig8", 10000, "--vary snrDb=-7.5 --receivers mkrf"),
    "multipath-10": ("multipath-fig10", 4000, "--vary snrDb=10 --receivers mkrf-als,mkrf-ls-als"),
    "multipath-11": ("multipath-fig11", 400, "--vary snrDb=20 --vary multipath.paths=2,6 --receivers mkrf-ls-als"),
    "multipath-12": ("multipath-fig12", 1000, "--vary snrDb=-5,10 --bounds"
                     " --receivers mkrf,mkrf-ls,mkrf-als,mkrf-ls-als,pilot-ls"),
}


class Sweep:
    """Runs a sweep of SWEEPS, or finds it finished, and reads its table.

    A row is named by its case, its varied values in the order of the table's columns, and its receiver.
    """

    def __init__(self, name: str, testbed: str, out: Path) -> None:
        experiment, trials, options = SWEEPS[name]
        command = [
            testbed, "sweep", str(Path(__file__).with_name(f"{experiment}.json")), *options.split(),
            *([] if "--bounds" in options else ["--set", "sweep.bounds=false"]),
            "--vary", f"seed=1:1:{BATCHES}", "--trials", str(trials // BATCHES),
            "--set", "sweep.threads=1", "--out", str(out / name)]
        print(f"$ {shlex.join(command)}", flush=True)
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"The sweep {name} failed:\n{done.stderr}")
        self._trials = trials // BATCHES
        self._rows: dict[tuple[str, ...], list[dict[str, str]]] = {}
        with open(out / name / "sweep.csv", encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                keys = list(row)[:list(row).index("trials")]
                self._rows.setdefault(tuple(row[key] for key in keys if key != "seed"), []).append(row)

    def batches(self, column: str, *labels: object) -> NDArray[np.float64]:
        """Each batch's mean, never in dB."""
        rows = self._rows[tuple(map(str, labels))]
        if [int(row["trials"]) for row in rows] != [self._trials] * BATCHES:
            sys.exit(f"Trials are missing at {labels}. {rows[0]['note']}")
        values = np.array([float(row[column]) for row in rows])
        return 10 ** (values / 10) if column.endswith("Db") else values

    def __call__(self, column: str, *labels: object) -> Mean:
        values = self.batches(column, *labels)
        return np.append(values.mean(), (values.sum() - values) / (BATCHES - 1))


@dataclass(frozen=True)
class Figure:
    """A value, half the width of its 95% interval, and the range that the claim needs, if it needs one."""

    name: str
    value: float
    margin: float
    needs: tuple[float, float] | None

    @property
    def verdict(self) -> str:
        least, most = self.needs or (-math.inf, math.inf)
        low, high = self.value - self.margin, self.value + self.margin
        return "yes" if least < low and high < most else "no" if high < least or most < low else "undecided"

    def __str__(self) -> str:
        rule = f"needs {self.needs[0]:g} to {self.needs[1]:g}: {self.verdict}" if self.needs else "decides nothing"
        return f"{self.name}: {self.value:.4f} +- {self.margin:.4f} ({rule})"


def shown(name: str, mean: Mean, needs: tuple[float, float] | None = None) -> Figure:
    return Figure(name, float(mean[0]), STUDENT_T * math.sqrt((BATCHES - 1) * np.var(mean[1:])), needs)


def above(name: str, mean: Mean, least: float = 0) -> Figure:
    return shown(name, mean, (least, math.inf))


def below(name: str, mean: Mean, most: float = 0) -> Figure:
    return shown(name, mean, (-math.inf, most))


def close(name: str, mean: Mean, target: float = 0) -> Figure:
    return shown(name, mean, (target - CLOSE_DB, target + CLOSE_DB))


def faster(name: str, ratios: NDArray[np.float64]) -> Figure:
    """The median of the batches' time ratios, which a pause or the compiler's first calls cannot move."""
    ranked, median = np.sort(ratios), float(np.median(ratios))
    margin = max(median - ranked[MEDIAN_RANK - 1], ranked[-MEDIAN_RANK] - median)
    return Figure(name, median, margin, (-math.inf, 1))


def db(top: Mean, bottom: Mean | float = 1) -> Mean:
    return np.asarray(10 * np.log10(top / bottom))


Run = Callable[[str], Sweep]
Claims = Iterator[tuple[str, list[Figure]]]


def ris(run: Run) -> Claims:
    s = run("ris-5")
    tals = s("nmseDb", 20, "tals")
    yield "Fig. 5: TALS is about 5 dB ahead of block LS", [close("lead, dB", db(s("nmseDb", 20, "pilot-ls"), tals), 5)]
    yield "Fig. 5: TALS beats pilot-assisted BALS", [above("lead, dB", db(s("nmseDb", 20, "pilot-bals"), tals))]

    s = run("ris-6")
    gap = {(x, snr): db(s(f"alignedNmse{x}Db", snr, "tals"), s(f"boundCrb{x}Db", snr, "tals"))
           for x in "HG" for snr in (0, 30)}
    yield "Fig. 6: H and G keep a constant gap to their bounds", [
        close(f"gap of {x} at 0 dB less that at 30 dB", gap[x, 0] - gap[x, 30]) for x in "HG"]
    yield "Fig. 6: G is nearer its bound than H", [
        below(f"gap of G less gap of H at {snr} dB", gap["G", snr] - gap["H", snr]) for snr in (0, 30)]

    s = run("ris-7")
    yield "Fig. 7: SER rises with N", [
        above(f"SER, N = {b} less {a}", s("ser", -5, b, "tals") - s("ser", -5, a, "tals"))
        for a, b in ((16, 36), (36, 64))]

    s = run("ris-8")
    yield "Fig. 8: E-TALS and TALS have very close NMSE", [
        close(f"E-TALS over TALS, {case}, {snr} dB",
              db(s("nmseDb", case, snr, "e-tals"), s("nmseDb", "no-direct", snr, "tals")))
        for case in ("alpha-0", "alpha-20") for snr in (10, 30)]
    yield "Fig. 9: E-TALS needs fewer iterations", [
        above(f"iterations saved at {snr} dB",
              s("iterations", "no-direct", snr, "tals") - s("iterations", "alpha-0", snr, "e-tals"))
        for snr in (0, 10, 30)]

    s = run("ris-10")
    yield "Fig. 10: stage II has a much lower SER", [
        above("stage I over II, dB", db(s("firstStageSer", 10, 8, "e-tals"), s("ser", 10, 8, "e-tals")), MUCH_DB)]

    s = run("ris-11")
    yield "Fig. 11: stage II improves the direct channel", [
        above(f"gain, {case}, dB", db(s("firstStageNmseHdDb", case, 20, "e-tals"), s("nmseHdDb", case, 20, "e-tals")))
        for case in ("alpha-0", "alpha-20")]

    s = run("ris-12")
    yield "Fig. 12: the orthogonal design is more accurate and converges sooner", [
        above("lead, dB", db(s("nmseDb", 20, "random", "tals"), s("nmseDb", 20, "dft", "tals"))),
        above("iterations saved", s("iterations", 20, "random", "tals") - s("iterations", 20, "dft", "tals"))]

    s = run("ris-13")
    yield "Fig. 13: SER without the surface is close to that with it", [
        close(f"with over without at {snr} dB",
              db(s("ser", "surface", snr, "e-tals"), s("ser", "no-surface", snr, "cascaded-krf"))) for snr in (5, 10)]

    s = run("ris-15")

    def cost(column: str, snr: int) -> Mean:
        return db(s(column, "residual", snr, 40, "e-tals"), s(column, "absorbing", snr, 40, "e-tals"))

    yield "Fig. 15: E-TALS is almost insensitive to residual reflection", [
        close(f"cost at {snr} dB", cost("nmseDb", snr)) for snr in (30, 50)]
    yield "Fig. 16: residual reflection harms stage I's symbols, not stage II's", [
        above("cost to stage I, dB", cost("firstStageNmseXDb", 50)), close("cost to stage II, dB", cost("nmseXDb", 50))]

    s = run("ris-17")
    base = s("nmseDb", "k27", 0, "tals")
    yield "Fig. 17: fewer blocks cost accuracy; more antennas and symbols make up for it", [
        above("K 17 over K 27, dB", db(s("nmseDb", "k17", 0, "tals"), base)),
        below("K 17, M 60, T 30 over K 27, dB", db(s("nmseDb", "k17-m60-t30", 0, "tals"), base), CLOSE_DB)]


def bd_ris(run: Run) -> Claims:
    s = run("bd-ris-7")
    lead = {(x, snr): db(s(f"alignedNmse{x}Db", snr, 4, "pakron"), s(f"alignedNmse{x}Db", snr, 4, "tucker"))
            for x in "HG" for snr in (0, 30)}
    yield "TUCKER leads PAKRON for H at every SNR", [above(f"lead at {snr} dB", lead["H", snr]) for snr in (0, 30)]
    yield "For G, TUCKER leads at low SNR, and the gap closes", [
        above("lead at 0 dB", lead["G", 0]), close("lead at 30 dB", lead["G", 30])]
    yield "At high SNR, PAKRON leads slightly for G", [below("TUCKER's lead at 30 dB", lead["G", 30])]
    groups = {x: {f"8 groups over 2, {receiver}, {snr} dB":
                  db(s(f"alignedNmse{x}Db", snr, 2, receiver), s(f"alignedNmse{x}Db", snr, 8, receiver))
                  for receiver in ("pakron", "tucker") for snr in (0, 30)} for x in "HG"}
    yield "The error of H does not depend on the number of groups", [close(*pair) for pair in groups["H"].items()]
    name, largest = max(groups["G"].items(), key=lambda pair: abs(float(pair[1][0])))
    yield "The error of G does", [
        above(f"size of the largest change ({name})", largest * np.sign(largest[0]), CLOSE_DB),
        *(shown(*pair) for pair in groups["G"].items())]

    s = run("bd-ris-9")
    yield "TUCKER makes far fewer symbol errors with 64psk", [
        above(f"PAKRON over TUCKER at {snr} dB", db(s("ser", snr, "64psk", "pakron"), s("ser", snr, "64psk", "tucker")),
              MUCH_DB) for snr in (10, 15)]

    s = run("bd-ris-11")
    yield "PAKRON needs more iterations", [
        above(f"further iterations at {snr} dB", s("iterations", snr, "pakron") - s("iterations", snr, "tucker"))
        for snr in (0, 30)]

    # The time of pakron includes a fit by auto, which predicts its error and is no part of the published receiver.
    time = {(receiver, snr): s.batches("decodeMicroseconds", snr, receiver)
            for receiver in ("pakron", "tucker", "auto") for snr in (0, 30)}
    yield "PAKRON runs faster all the same", [
        faster(f"time over TUCKER's at {snr} dB", (time["pakron", snr] - time["auto", snr]) / time["tucker", snr])
        for snr in (0, 30)]

    s = run("bd-ris-12")
    yield "Both are well ahead of pilot LS, and behind pilot tensor methods", [
        figure for receiver in ("pakron", "tucker") for figure in (
            above(f"pilot-ls over {receiver}, dB", db(s("nmseDb", 20, "pilot-ls"), s("nmseDb", 20, receiver)), MUCH_DB),
            above(f"{receiver} over pilot-bals, dB", db(s("nmseDb", 20, receiver), s("nmseDb", 20, "pilot-bals"))))]

    s = run("bd-ris-13")
    yield "The gain from more blocks levels off", [
        shown("gain from K = 32 to 64, dB", db(s("nmseDb", 32, "tucker"), s("nmseDb", 64, "tucker"))),
        close("gain from K = 256 to 512, dB", db(s("nmseDb", 256, "tucker"), s("nmseDb", 512, "tucker")))]


def hris(run: Run) -> Claims:
    closed_form = {"tstc": "kronf", "krstc": "krf"}
    codes = list(closed_form)
    points = [(code, dbm) for code in codes for dbm in (-15, 20)]

    s = run("hris-6")

    def change(x: str, start: float, end: float) -> Mean:
        return db(s(f"nmse{x}Db", end, 0, "kronf-bals"), s(f"nmse{x}Db", start, 0, "kronf-bals"))

    yield "A larger rho raises the NMSE of G and lowers that of H", [
        above("G from 0.1 to 0.9, dB", change("G", 0.1, 0.9)), below("H from 0.1 to 0.9, dB", change("H", 0.1, 0.9))]
    yield "Near rho = 1, H stops improving", [above("H from 0.99 to 0.9999, dB", change("H", 0.99, 0.9999), -CLOSE_DB)]

    s = run("hris-5")
    yield "A larger rho trades symbol errors at the station for errors at the surface", [
        below("station's SER from 0.001 to 0.99",
              s("ser", 0.99, -10, "kronf-bals") - s("ser", 0.001, -10, "kronf-bals")),
        above("surface's SER from 0.001 to 0.9999",
              s("serSurface", 0.9999, -10, "kronf-bals") - s("serSurface", 0.001, -10, "kronf-bals"))]

    seven = run("hris-7")

    def over(x: str, code: str, dbm: int, top: str, bottom: str) -> tuple[str, Mean]:
        return (f"{x}, {top} over {bottom}, {code}, {dbm} dBm",
                db(seven(f"nmse{x}Db", code, dbm, top), seven(f"nmse{x}Db", code, dbm, bottom)))

    g = {point: seven("nmseGDb", *point, "bals-bals") for point in points}
    yield "All receivers at the surface are equally accurate, and more so than the station", [
        *(close(*over("G", code, dbm, f"{closed_form[code]}-bals", "bals-bals")) for code, dbm in points),
        *(close(f"G, tstc over krstc, {dbm} dBm", db(g["tstc", dbm], g["krstc", dbm])) for dbm in (-15, 20)),
        *(above(f"H over G, {code}, {dbm} dBm", db(seven("nmseHDb", code, dbm, "bals-bals"), g[code, dbm]))
          for code, dbm in points)]
    yield "Pilots bound the error of G from below", [
        above(*over("G", code, dbm, f"{surface}-bals", "pilot-ls"))
        for code, dbm in points for surface in ("bals", closed_form[code])]
    yield "With X fed back, H is as good as with pilots", [
        close(*over("H", code, dbm, f"{surface}-h", "pilot-ls"))
        for code, dbm in points for surface in ("bals", closed_form[code])]
    yield "BALS at the station costs 2 dB in H", [
        close(*over("H", code, dbm, "bals-bals", "bals-h"), 2) for code, dbm in points]

    s, passive = run("hris-8"), run("hris-9")
    yield "BALS at the station does about as well as TALS on a passive surface", [
        *(close(f"NMSE over TALS's, {code}, 20 dBm",
                db(s("nmseDb", code, 20, "bals-bals"), passive("nmseDb", 28, "tals"))) for code in codes),
        *(close(f"SER over TALS's, {code}, -10 dBm",
                db(s("ser", code, -10, "bals-bals"), passive("ser", -2, "tals"))) for code in codes)]
    yield "BALS needs more iterations at low power", [
        *(above(f"{column} at -15 less at 20 dBm, {code}",
                seven(column, code, -15, "bals-bals") - seven(column, code, 20, "bals-bals"))
          for column in ("stationIterations", "surfaceIterations") for code in codes),
        *(shown(f"stationIterations at {dbm} dBm, tstc", seven("stationIterations", "tstc", dbm, "bals-bals"))
          for dbm in (-15, -5, 20))]

    s = run("hris-13")
    lag = {(code, k): db(s("nmseHDb", code, 20, k, "bals-kronf"), s("nmseHDb", code, 20, k, "bals-bals"))
           for code in codes for k in (64, 128)}
    yield "KronF at the station is poor at K = 64", [
        above(f"H over BALS's, {code}, dB", lag[code, 64], MUCH_DB) for code in codes]
    yield "At K = 128 it matches BALS under TSTC, but not under KRSTC", [
        close("H over BALS's, tstc, dB", lag["tstc", 128]),
        above("H over BALS's, krstc, dB", lag["krstc", 128], CLOSE_DB)]

    s = run("hris-10")
    yield "KronF at the station runs faster than BALS", [
        faster(f"time over BALS's, {code}, {dbm} dBm", s.batches("decodeMicroseconds", code, dbm, "bals-kronf")
               / s.batches("decodeMicroseconds", code, dbm, "bals-bals")) for code in codes for dbm in (-10, 20)]


def multiuser(run: Run) -> Claims:
    s = run("multiuser-8")

    def ratio(column: str, staged: str, pilots: str) -> Mean:
        return s(column, "staged", 128, 32, staged) / s(column, "on-off pilots", 128, 32, pilots)

    yield "Fig. 8: 80% more spectral efficiency than on/off pilots", [
        above("ratio by the real SINR", ratio("sumRateBySinr", "gram", "pilot-ls"), 1.8 / 10 ** (CLOSE_DB / 10)),
        shown("ratio by eq. 30", ratio("sumRate", "gram", "pilot-ls")),
        shown("SER of gram", s("ser", "staged", 128, 32, "gram"))]
    yield "Data in the stages raises the rate", [
        above("ratio by the real SINR, auto on both", ratio("sumRateBySinr", "auto", "auto"), 1)]

    four, s = run("multiuser-4"), run("multiuser-3")
    nmse = {(m, alpha): four("nmseDb", m, alpha, "gram") for m in (32, 512) for alpha in (7, 8, 11)}
    yield "Fig. 4: the estimator works from alpha = 8 with 11 users", [
        *(below(f"NMSE, M = 512, alpha = {alpha}, dB", db(nmse[512, alpha])) for alpha in (8, 11)),
        shown("NMSE of auto, alpha = 11, dB", db(run("multiuser-4-auto")("nmseDb", 512, 11, "auto")))]
    yield "Fig. 3 and 4: NMSE falls with longer stages, more antennas and fewer users", [
        below("alpha from 7 to 11, M = 512, dB", db(nmse[512, 11], nmse[512, 7])),
        below("M from 32 to 512, alpha = 11, dB", db(nmse[512, 11], nmse[32, 11])),
        below("users from 11 to 3, dB", db(s("nmseDb", 3, 11, "gram"), s("nmseDb", 11, 11, "gram")))]
    yield "Fig. 4a: at alpha = 7 the NMSE rises with M", [above("M from 32 to 512, dB", db(nmse[512, 7], nmse[32, 7]))]

    def rises(sweep: Sweep, receiver: str) -> list[tuple[str, Mean]]:
        middle = sweep("rate", "11 users", 512, receiver)
        return [(f"{receiver}, M from 32 to 512, 11 users", middle - sweep("rate", "11 users", 32, receiver)),
                (f"{receiver}, users from 11 to 5, M = 512", sweep("rate", "5 users", 512, receiver) - middle)]

    yield "Fig. 5a: a user's rate rises with more antennas and fewer users", [
        *(above(*pair) for pair in rises(run("multiuser-5a"), "gram")),
        *(shown(*pair) for pair in rises(run("multiuser-5a-auto"), "auto"))]

    s = run("multiuser-5b")
    yield "Fig. 5b: the rate jumps at alpha = 10", [
        above("alpha from 9 to 10, dB", db(s("sumRate", 10, "gram"), s("sumRate", 9, "gram")), CLOSE_DB)]

    # Fig. 6 and 7 have the same settings.
    s, auto = run("multiuser-7"), run("multiuser-7-auto")
    yield "Fig. 6: NMSE falls with more elements, then levels off", [
        below("N from 8 to 64, dB", db(s("nmseDb", 64, "gram"), s("nmseDb", 8, "gram"))),
        close("N from 64 to 128, dB", db(s("nmseDb", 128, "gram"), s("nmseDb", 64, "gram")))]
    yield "Fig. 7: the rate rises with more elements, then falls", [
        above("N from 8 to 64", s("sumRate", 64, "gram") - s("sumRate", 8, "gram")),
        below("N from 64 to 128", s("sumRate", 128, "gram") - s("sumRate", 64, "gram")),
        *(shown(f"auto, N from {a} to {b}", auto("sumRate", b, "auto") - auto("sumRate", a, "auto"))
          for a, b in ((8, 64), (64, 128)))]

    # Fig. 4a and 9a have the same settings.
    s = run("multiuser-9")
    yield "Fig. 9a: outage rises with more antennas", [
        above("M from 32 to 512, alpha = 11", four("outage", 512, 11, "gram") - four("outage", 32, 11, "gram"))]
    yield "Fig. 9: outage rises with more users and longer stages", [
        above("users from 5 to 11, alpha = 11", s("outage", 11, 11, "gram") - s("outage", 5, 11, "gram")),
        above("alpha from 7 to 11, M = 512", four("outage", 512, 11, "gram") - four("outage", 512, 7, "gram"))]


def multipath(run: Run) -> Claims:
    steps = ((1, 3), (3, 4))
    s = run("multipath-3")
    yield "Fig. 3: more symbol matrices, and 4QAM, lower the SER", [
        *(above(f"SER, {a} matrices less {b}", s("ser", -5, a, "16qam", "mkrf") - s("ser", -5, b, "16qam", "mkrf"))
          for a, b in steps),
        above("SER, 16qam less 4qam, 1 matrix", s("ser", -5, 1, "16qam", "mkrf") - s("ser", -5, 1, "4qam", "mkrf"))]

    s = run("multipath-4")
    yield "Fig. 4: more symbol matrices lower the channel MSE", [
        above(f"{a} matrices over {b}, dB",
              db(s("channelMse", 10, a, "mkrf-ls-als"), s("channelMse", 10, b, "mkrf-ls-als"))) for a, b in steps]

    s = run("multipath-5")
    yield "Fig. 5: the number of transmit antennas hardly changes the SER", [
        close("10 antennas over 2, dB", db(s("ser", -5, 10, "mkrf"), s("ser", -5, 2, "mkrf")))]

    s = run("multipath-6")
    yield "Fig. 6: the code length hardly changes the SER", [
        close("K = 5 over 10, dB", db(s("ser", -5, 5, "mkrf"), s("ser", -5, 10, "mkrf")))]

    s = run("multipath-7")
    sers = [s("ser", f"{frames} frames, {m} antennas", -5, "mkrf") for frames, m in ((2, 4), (3, 8), (5, 10))]
    yield "Fig. 7: more frames and receive antennas lower the SER", [
        above(f"SER, case {i + 1} less case {i + 2}", sers[i] - sers[i + 1]) for i in (0, 1)]

    # Fig. 8 and 9 have the same settings.
    s = run("multipath-8")
    yield "Fig. 8: MKRF comes very close to zero forcing", [
        close("SER over zero forcing's, dB", db(s("ser", -7.5, "mkrf"), s("serZeroForcing", -7.5, "mkrf")))]
    yield "Fig. 9: the shortest symbol matrix has the lowest SER", [
        above(f"SER of X{i} less X1", s(f"serX{i}", -7.5, "mkrf") - s("serX1", -7.5, "mkrf")) for i in (2, 3)]

    # An angle's error is an amplitude, so its decibels are twice those of a power.
    s = run("multipath-10")
    best = s("angleRmseDeg", "rectified", 10, "mkrf-ls-als")
    yield "Fig. 10: the LS stage improves the angles greatly", [
        above("gain, dB", 2 * db(s("angleRmseDeg", "rectified", 10, "mkrf-als"), best), MUCH_DB)]
    yield "Fig. 10 and 11: rectification gains about 5 dB", [
        close("gain, two paths, dB", 2 * db(s("angleRmseDeg", "unrectified", 10, "mkrf-ls-als"), best), 5)]

    s = run("multipath-11")
    two, six = (s("angleRmseDeg", "rectified", 20, paths, "mkrf-ls-als") for paths in (2, 6))
    yield "Fig. 11: six paths cost about 2 dB more than two", [close("cost, dB", 2 * db(six, two), 2)]

    # Fig. 12 and 13 have the same settings.
    s = run("multipath-12")

    def over(column: str, snr: int, top: str, bottom: str, bound: str | None = None) -> tuple[str, Mean]:
        return (f"{top} over {bound or bottom} at {snr} dB",
                db(s(column, "rectified", snr, top), s(bound or column, "rectified", snr, bottom)))

    others = ("mkrf", "mkrf-ls", "mkrf-als")
    yield "Fig. 12: from -5 dB, MKRF/LS equals supervised LS and meets the CRB", [
        close(*over("channelMse", snr, "mkrf-ls", "pilot-ls", bound))
        for snr in (-5, 10) for bound in (None, "channelMseBound")]
    yield "Fig. 4 and 12: MKRF/LS/ALS is the best receiver, very close to the CRB", [
        *(above(*over("channelMse", 10, other, "mkrf-ls-als")) for other in others),
        close(*over("channelMse", 10, "mkrf-ls-als", "mkrf-ls-als", "channelMseBound"))]
    yield "Fig. 13: rectified MKRF/LS/ALS reconstructs the signal best", [
        above(*over("signalMse", 10, other, "mkrf-ls-als")) for other in others]


PAPERS = {"ris": ris, "bd-ris": bd_ris, "hris": hris, "multiuser": multiuser, "multipath": multipath}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)}; by default all")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the sweeps")
    parser.add_argument("--testbed", default="testbed", help="the program, if it is not on the PATH")
    arguments = parser.parse_args()
    if unknown := [paper for paper in arguments.papers if paper not in PAPERS]:
        parser.error(f"there is no paper '{unknown[0]}'; choose from {', '.join(PAPERS)}")
    if shutil.which(arguments.testbed) is None:
        parser.error(f"there is no program '{arguments.testbed}'; give its path with --testbed")

    counts: Counter[str] = Counter()
    for paper in arguments.papers or PAPERS:
        for claim, figures in PAPERS[paper](lambda name: Sweep(name, arguments.testbed, arguments.out)):
            verdicts = {figure.verdict for figure in figures if figure.needs}
            verdict = next(word for word in ("no", "undecided", "yes") if word in verdicts)
            counts[verdict] += 1
            print(f"{verdict.upper()}  {paper}: {claim}", *figures, sep="\n    ", flush=True)
    print(", ".join(f"{counts[word]} {word}" for word in ("yes", "no", "undecided")))


if __name__ == "__main__":
    main()
