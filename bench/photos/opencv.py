"""The peer: OpenCV's SIFT, RootSIFT, FLANN, a ratio test and RANSAC, on one thread.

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
    """Chosen on the tuning photographs: the fewest misses, at about 1% of false matches."""

    neighbours: int = 12
    checks: int = 128
    ratio: float = 0.95  # to the last neighbour, so that copies of an image do not cancel its matches
    leaders: int = 10
    method: int = cv2.USAC_MAGSAC
    trials: int = 500
    tolerance: float = 5
    least: int = 10  # inliers of a match
    agreement: float = 0.7
    many: int = 60  # inliers that need no agreement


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


def agreement(h, inliers, asked, stored):
    """As in package match: the inliers, weighed against the keypoints where the images overlap."""
    moved = cv2.perspectiveTransform(asked[None], h)[0]
    overlap = asked[((moved >= stored.min(0)) & (moved <= stored.max(0))).all(1)]
    if len(overlap) <= len(inliers):
        return np.sqrt(len(inliers))
    covered, whole = (np.sqrt(max(1e-9, np.linalg.det(np.cov(side.T)))) for side in (inliers, overlap))
    return len(inliers) / np.sqrt(min(len(overlap), 3 * len(stored))) * min(1, 2 * covered / whole)


class Index:
    def __init__(self, images):
        """images maps each path to what describe gave for it."""
        self.paths = list(images)
        self.images, rows, self.shrinks = zip(*images.values())
        self.owner = np.repeat(np.arange(len(rows)), [len(r) for r in rows])
        self.places, self.rows = np.concatenate(self.images), np.concatenate(rows)
        cv2.setRNGSeed(1)
        self.flann = cv2.flann_Index(self.rows, {"algorithm": 1, "trees": 4})

    def search(self, rows, c):
        return self.flann.knnSearch(rows, c.neighbours, params={"checks": c.checks})

    def verify(self, places, hits, squares, c, wanted=None):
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
            a, b = places[query[owners == image]], self.places[hits[owners == image]]
            kept = one_to_one(a, b)
            if len(kept) < fewest:
                continue
            a, b = a[kept], b[kept]
            h, inliers = cv2.findHomography(a, b, c.method, c.tolerance * self.shrinks[image], maxIters=c.trials)
            if h is None or inliers.sum() < fewest:
                continue
            a, b = a[inliers.ravel() > 0], b[inliers.ravel() > 0]
            if is_plausible(h, a, b, 3) and (len(a) >= c.many or agreement(h, a, places, self.images[image]) >= c.agreement):
                best, fewest = {"image": self.paths[image], "transform": h, "places": a}, len(a) + 1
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
            places, rows, _ = describe(request["find"], *caps)
            answer = index.verify(places, *index.search(rows, c), c, request["wanted"]) if len(rows) else {}
            answer["seconds"] = time.perf_counter() - start
        print(json.dumps(answer, default=np.ndarray.tolist), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
