"""Split the photographs, and make the queries. Run by bench/photos as: prepare.py PHOTOS OUT_DIR

It writes OUT_DIR/photos.json, and the queries as OUT_DIR/parts/N.jpg.
"""
import json
import sys
import zlib
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

LEAST_SIDE = 128  # smaller images are icons
DUPLICATE_GAP = 8  # near-duplicates' 16x16 thumbnails differ by less, as an RMS out of 255
SHARED_INLIERS = 15  # two photographs with as many show some of the same thing

# These are reported, so neither they nor their relatives may be tuned on.
PAIRS = [("box.png", "box_in_scene.png"), ("graf1.png", "graf3.png"), ("leuvenA.jpg", "leuvenB.jpg"), ("aloeL.jpg", "aloeR.jpg")]


def shrunk(image, side):
    factor = side / max(image.shape[:2])
    return cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA) if factor < 1 else image


def near_duplicates(thumbnails):
    """For each photograph, those that look the same as a whole, itself included."""
    rows = np.array(thumbnails, np.float32)
    return [np.flatnonzero(np.sqrt(((rows - row) ** 2).mean(1)) < DUPLICATE_GAP).tolist() for row in rows]


def overlaps(features):
    """Yield the pairs of photographs that share a part, as a screenshot does with the picture in it."""
    owner = np.concatenate([np.full(len(points), i) for i, (points, _) in enumerate(features)])
    places, rows = (np.concatenate(column) for column in zip(*features))
    cv2.setRNGSeed(1)
    index = cv2.flann_Index(rows, {"algorithm": 1, "trees": 4})
    for i, (points, descriptors) in enumerate(features):
        if len(points) < SHARED_INLIERS:
            continue
        hits, squares = index.knnSearch(descriptors, 16, params={"checks": 48})
        query, rank = np.nonzero((squares < 0.64 * squares[:, -1:]) & (owner[hits] != i))
        hits = hits[query, rank]
        for j, votes in Counter(owner[hits].tolist()).items():
            if votes < SHARED_INLIERS:
                continue
            a, b = points[query[owner[hits] == j]], places[hits[owner[hits] == j]]
            _, kept = cv2.estimateAffine2D(a, b, maxIters=300, refineIters=0)
            if min(len(np.unique(side[kept.ravel() > 0], axis=0)) for side in (a, b)) >= SHARED_INLIERS:
                yield i, j


def families(count, links):
    """For each photograph, the first of those that a chain of links joins it to."""
    first = list(range(count))

    def root(i):
        while first[i] != i:
            i = first[i]
        return i

    for i, j in links:
        low, high = sorted((root(i), root(j)))
        first[high] = low
    return [root(i) for i in range(count)]


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def part(rng, image):
    """A JPEG of a part of image: cropped, rotated, scaled, slanted and darkened."""
    size = (np.array(image.shape[1::-1]) * rng.uniform(0.4, 0.75, 2)).astype(int)
    x, y = (rng.uniform(size=2) * (image.shape[1::-1] - size)).astype(int)
    crop = shrunk(image[y : y + size[1], x : x + size[0]], 800)
    size = np.array(crop.shape[1::-1])
    zoom, tilt, axis = np.exp(rng.uniform(np.log(0.6), np.log(1.4))), rng.uniform(1, 1.7), rotation(rng.uniform(0, np.pi))
    view, centre = np.eye(3), np.eye(3)
    view[:2, :2] = zoom * rotation(rng.uniform(0, 2 * np.pi)) @ axis @ np.diag([1, 1 / tilt]) @ axis.T
    view[2, :2] = rng.uniform(-0.25, 0.25, 2) / size.max()
    centre[:2, 2] = -size / 2
    corners = cv2.perspectiveTransform(np.array([[[0, 0], [1, 0], [1, 1], [0, 1]]], float) * size, view @ centre)[0]
    frame = np.eye(3)
    frame[:2, 2] = -corners.min(0)
    crop = cv2.GaussianBlur(crop, (0, 0), max(0.01, 0.5 * np.sqrt(max(0, tilt / zoom**2 - 1))))  # as a lens would, against aliasing
    warped = cv2.warpPerspective(crop, frame @ view @ centre, tuple(int(side) + 1 for side in np.ptp(corners, axis=0)))
    darkened = (255 * rng.uniform(0.5, 0.85) * (np.arange(256) / 255) ** rng.uniform(1, 1.3)).round().astype(np.uint8)[warped]
    return cv2.imencode(".jpg", darkened, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(35, 75))])[1].tobytes()


def main(folder, out):
    (out / "parts").mkdir(parents=True, exist_ok=True)
    samples = folder / "examples/data"
    asked, answers = ({samples / name for name in names} for names in zip(*PAIRS))
    photos, thumbnails, features = [], [], []
    for path in sorted((set(folder.rglob("*.jpg")) | answers) - asked):
        image = cv2.imread(str(path))
        if image is None or min(image.shape[:2]) < LEAST_SIDE:
            continue
        rng = np.random.default_rng(zlib.crc32(path.relative_to(folder).as_posix().encode()))
        query = out / f"parts/{len(photos)}.jpg"
        query.write_bytes(part(rng, image))
        photos.append({"path": str(path), "part": str(query)})
        thumbnails.append(cv2.resize(image, (16, 16), interpolation=cv2.INTER_AREA).ravel())
        points, rows = cv2.SIFT_create(600).detectAndCompute(shrunk(image, 640), None)
        features.append((np.float32([p.pt for p in points]).reshape(-1, 2), np.zeros((0, 128), np.float32) if rows is None else rows))

    duplicates = near_duplicates(thumbnails)
    family = families(len(photos), [(i, j) for i, same in enumerate(duplicates) for j in same] + list(overlaps(features)))
    reported = {family[i] for i, photo in enumerate(photos) if Path(photo["path"]) in answers}
    for i, photo in enumerate(photos):
        name = Path(photos[family[i]]["path"]).relative_to(folder).as_posix()
        photo["tuning"] = family[i] not in reported and zlib.crc32(name.encode()) % 2 == 0
        photo["duplicates"] = [photos[j]["path"] for j in duplicates[i]]
    published = cv2.FileStorage(str(samples / "H1to3p.xml"), cv2.FILE_STORAGE_READ)
    pairs = [{"query": str(samples / a), "stored": str(samples / b)} for a, b in PAIRS]
    pairs[1]["truth"] = published.getNode("H13").mat().tolist()
    (out / "photos.json").write_text(json.dumps({"photos": photos, "pairs": pairs}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
