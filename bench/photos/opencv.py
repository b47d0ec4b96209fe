"""The peer: OpenCV's SIFT, RootSIFT, FLANN, a ratio test and RANSAC, on one thread.

It grows and accepts a match as package match does.

Run by bench/photos as: opencv.py FOLDER MAX_SIZE MAX_KEYPOINTS. Each line of standard input is a
JSON request, {"store": [PATH, ...]} or {"find": PATH, "wanted": PATH or ""}, and gets one line in answer.
The stored photographs' descriptors are kept in FOLDER for the next run.
"""
import json
import pickle
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np


@dataclass
class Constants:
    """Chosen on the tuning photographs: the fewest misses, with under 1% of false matches."""

    neighbours: int = 12
    checks: int = 128
    ratio: float = 0.95  # to the last neighbour, so that copies of an image do not cancel its matches
    leaders: int = 10
    method: int = cv2.USAC_MAGSAC
    trials: int = 500
    tolerance: float = 5
    seeds: int = 4  # inliers that are worth growing
    gap: float = 0.6  # between a grown pair's descriptors, over that to the image's others
    least: int = 6  # inliers of a match
    evidence: float = 1.2


def describe(path, max_size, max_keypoints):
    """An image's keypoints' places, in its own pixels, and their RootSIFT descriptors."""
    image = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    shrink = max(1, max(image.shape) / max_size)
    if shrink > 1:
        image = cv2.resize(image, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
    points, rows = cv2.SIFT_create(max_keypoints).detectAndCompute(image, None)
    if rows is None:
        return np.zeros((0, 2), np.float32), np.zeros((0, 128), np.float32), shrink
    return (cv2.KeyPoint_convert(points) + 0.5) * shrink - 0.5, np.sqrt(rows / rows.sum(1, keepdims=True).clip(1)), shrink


def one_to_one(a, b):
    """The rows, in their order, that share no pixel of either image with an earlier one."""
    rows = np.arange(len(a))
    for side in a, b:
        rows = rows[np.sort(np.unique(side[rows].astype(np.int64) @ [1 << 20, 1], return_index=True)[1])]
    return rows


def is_plausible(h, a, b, tolerance):
    """Refuses what lcotdb does: a mirror, a very steep slant, and inliers along one line."""
    x, y = a.mean(0)
    u, v, w = h @ [x, y, 1]
    jacobian = (h[:2, :2] - np.outer([u / w, v / w], h[2, :2])) / w
    if not np.isfinite(jacobian).all() or np.linalg.det(jacobian) < 64.0**-2 or np.linalg.cond(jacobian) > 5:
        return False
    return min(np.linalg.eigvalsh(np.cov(side.T))[0] for side in (a, b)) > tolerance**2


def grow(h, asked, stored, tolerance, c):
    """Pairs each keypoint with the most like it of those near its place under h, the most alike first."""
    moved = cv2.perspectiveTransform(asked.places[None], h)[0]
    inside = np.flatnonzero(stored.contains(moved))
    if len(inside) == 0:
        return inside, inside
    near, squares = stored.by_place.knnSearch(moved[inside], min(4, len(stored.places)), params={})
    row, rank = np.nonzero(squares <= (2 * tolerance) ** 2)
    i, j = inside[row], near[row, rank]
    ratios = (1 - np.einsum("ij,ij->i", asked.rows[i], stored.rows[j])) / (1 - asked.rows[i] @ stored.typical)
    order = np.argsort(ratios, kind="stable")[: (ratios < c.gap**2).sum()]
    return i[order], j[order]


def fit(i, j, asked, stored, tolerance, fewest, c):
    """The homography that joins the most of these pairs of rows, and its inliers, if there are enough."""
    kept = one_to_one(asked.places[i], stored.places[j])
    if len(kept) < fewest:
        return None
    i, j = i[kept], j[kept]
    h, inliers = cv2.findHomography(asked.places[i], stored.places[j], c.method, tolerance, maxIters=c.trials)
    if h is None or inliers.sum() < fewest:
        return None
    i, j = i[inliers.ravel() > 0], j[inliers.ravel() > 0]
    return (h, i, j) if is_plausible(h, asked.places[i], stored.places[j], 3) else None


def evidence(h, i, j, asked, stored):
    """What match/accept.go weighs a match by. It is infinite for many distinct inliers."""
    overlap = asked.places[stored.contains(cv2.perspectiveTransform(asked.places[None], h)[0])]
    agreement = len(i) / np.sqrt(max(len(i), min(len(overlap), 3 * len(stored.places))))
    if len(overlap) > len(i):
        covered, whole = (np.sqrt(max(1e-9, np.linalg.det(np.cov(side.T)))) for side in (asked.places[i], overlap))
        agreement *= min(1, 4 * covered / whole)
    many, i, j = len(i) >= 24, i[:30], j[:30]
    gaps = (1 - asked.rows[i] @ stored.rows.T).clip(1e-6)
    own = gaps[np.arange(len(j)), j]
    gaps[((stored.places[j, None] - stored.places) ** 2).sum(2) <= (6 * stored.shrink) ** 2] = 1
    distinctness = (1 - np.sqrt(own / gaps.min(1)).clip(0, 1)).sum()
    variety = (1 / (1 - stored.rows[j] @ stored.rows[j].T < 2 * own[:, None]).sum(1).clip(1)).mean()
    return np.inf if many and distinctness >= 8 else agreement * variety * np.sqrt(1 + distinctness)


class Image:
    """What describe gives for an image."""

    def __init__(self, places, rows, shrink):
        self.places, self.rows, self.shrink = places, rows, shrink

    def prepare(self):
        """Works out beforehand what verifying a stored image needs."""
        self.low, self.high, self.typical = self.places.min(0), self.places.max(0), self.rows.mean(0)
        self.by_place = cv2.flann_Index(self.places, {"algorithm": 4})
        return self

    def contains(self, places):
        return ((places >= self.low) & (places <= self.high)).all(1)


class Index:
    def __init__(self, images):
        """images maps each path to what describe gave for it."""
        self.paths = [path for path in images if len(images[path][0])]
        self.images = [Image(*images[path]).prepare() for path in self.paths]
        counts = [len(image.rows) for image in self.images]
        self.owner, self.row = np.repeat(np.arange(len(counts)), counts), np.concatenate([np.arange(n) for n in counts])
        self.rows = np.concatenate([image.rows for image in self.images])
        cv2.setRNGSeed(1)
        self.flann = cv2.flann_Index(self.rows, {"algorithm": 1, "trees": 4})

    def search(self, rows, c):
        return self.flann.knnSearch(rows, c.neighbours, params={"checks": c.checks})

    def verify(self, asked, hits, squares, c, wanted=None):
        """The match with the most inliers among the leading images, or else that of the wanted one."""
        ratios = np.sqrt(squares / squares[:, -1:].clip(1e-12))
        query, rank = np.nonzero(ratios < c.ratio)
        order = np.argsort(ratios[query, rank], kind="stable")
        query, rank = query[order], rank[order]
        hits, weights = hits[query, rank], 1 - ratios[query, rank]
        owners = self.owner[hits]
        best, fewest = {}, c.least
        leaders = np.argsort(-np.bincount(owners, weights), kind="stable")[: c.leaders]
        for image in [self.paths.index(wanted)] if wanted else leaders:
            stored, own = self.images[image], owners == image
            tolerance = c.tolerance * stored.shrink
            # Growing seldom more than triples the inliers, so a much weaker leader is passed over.
            found = fit(query[own], self.row[hits[own]], asked, stored, tolerance, max(c.seeds, fewest // 3), c)
            found = found and fit(*grow(found[0], asked, stored, tolerance, c), asked, stored, tolerance, fewest, c)
            if found and evidence(*found, asked, stored) >= c.evidence:
                h, inliers, _ = found
                best, fewest = {"image": self.paths[image], "transform": h, "places": asked.places[inliers]}, len(inliers) + 1
        return best


def main(folder, *caps):
    cv2.setNumThreads(1)
    cache = folder / "opencv-{}-{}-{}.pickle".format(cv2.__version__, *caps)
    described = pickle.loads(cache.read_bytes()) if cache.exists() else {}
    index, c = None, Constants()
    for line in sys.stdin:
        request = json.loads(line)
        if "store" in request:
            if new := {path: describe(path, *caps) for path in request["store"] if path not in described}:
                described.update(new)
                cache.write_bytes(pickle.dumps(described))
            index = Index({path: described[path] for path in request["store"]})
            answer = {"keypoints": len(index.rows)}
        else:
            start = time.perf_counter()
            asked = Image(*describe(request["find"], *caps))
            hits = index.search(asked.rows, c) if len(asked.rows) else None
            searched = time.perf_counter()
            answer = index.verify(asked, *hits, c, request["wanted"]) if hits else {}
            answer.update(seconds=time.perf_counter() - start, searching=searched - start)
        print(json.dumps(answer, default=np.ndarray.tolist), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
