#!/usr/bin/python3
"""Make pairs of views with known matches from the photographs of Debian's opencv-doc.

    apt-get install --no-install-recommends python3-opencv python3-numpy opencv-doc
    /usr/bin/python3 pairs.py OUT_DIR

It writes OUT_DIR/tuning, on which the multi-cell metric's constants were chosen,
and OUT_DIR/held-out, from other photographs. Each pair is three files:

    NAME-a.fvecs      SIFT descriptors of the first view that have a match: the queries
    NAME-b.fvecs      all those of the second view: the records
    NAME-truth.json   for each query, the records within 3 pixels of its true place
"""
import json
import sys
import zlib
from pathlib import Path

import cv2
import numpy as np

PHOTOS = Path("/usr/share/doc/opencv-doc/examples/data")
SETS = {
    "tuning": "aero1.jpg board.jpg butterfly.jpg fruits.jpg home.jpg leuvenA.jpg box_in_scene.png "
    "rubberwhale1.png chicky_512.png",
    "held-out": "aloeL.jpg basketball1.png messi5.jpg starry_night.jpg squirrel_cls.jpg left.jpg "
    "sudoku.png ela_original.jpg",
}
KEYPOINTS, TOLERANCE, LONGEST_SIDE = 2500, 3, 900


def turn(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def viewpoint(rng, shape, tilt, zoom):
    """A homography about the image's centre that squeezes a random direction by tilt."""
    axis = turn(rng.uniform(0, np.pi))
    h = np.eye(3)
    h[:2, :2] = zoom * turn(rng.uniform(-0.6, 0.6)) @ axis @ np.diag([1, 1 / tilt]) @ axis.T
    h[2, :2] = rng.uniform(-0.25, 0.25, 2) / max(shape)
    centre = np.eye(3)
    centre[:2, 2] = shape[1] / 2, shape[0] / 2
    return centre @ h @ np.linalg.inv(centre)


def noisy(rng, image, sigma):
    return (image + rng.normal(0, sigma, image.shape)).clip(0, 255).astype(np.uint8)


def relit(rng, image):
    lamp = np.linspace(0.45, 1, image.shape[1])
    return noisy(rng, 255 * (image / 255) ** 1.8 * lamp, 3)


def compressed(_, image):
    return cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 10])[1], 0)


CHANGES = {  # tilt, zoom, and what then befalls the pixels
    "slant": (1.6, 0.9, lambda rng, image: noisy(rng, image, 6)),
    "steep": (2.0, 1.1, lambda rng, image: noisy(rng, image, 2)),
    "blur": (1.25, 1.0, lambda rng, image: noisy(rng, cv2.GaussianBlur(image, (0, 0), 1.8), 2)),
    "noise": (1.25, 0.7, lambda rng, image: noisy(rng, image, 16)),
    "light": (1.4, 1.0, relit),
    "jpeg": (1.25, 0.9, compressed),
}


def describe(image):
    keypoints, descriptors = cv2.SIFT_create(KEYPOINTS).detectAndCompute(image, None)
    return np.array([k.pt for k in keypoints]), descriptors


def save_fvecs(path, rows):
    table = np.empty(len(rows), [("length", "<i4"), ("values", "<f4", rows.shape[1])])
    table["length"], table["values"] = rows.shape[1], rows
    table.tofile(path)


def save_pairs(folder, photo):
    first = cv2.imread(str(photo), cv2.IMREAD_GRAYSCALE)
    shrink = min(1, LONGEST_SIDE / max(first.shape))
    first = cv2.resize(first, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    places, queries = describe(first)
    for change, (tilt, zoom, spoil) in CHANGES.items():
        name = f"{photo.stem}-{change}"
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        h = viewpoint(rng, first.shape, tilt, zoom)
        found, records = describe(spoil(rng, cv2.warpPerspective(first, h, first.shape[::-1])))
        expected = cv2.perspectiveTransform(places[None], h)[0]
        matches = [np.flatnonzero(np.hypot(*(found - place).T) < TOLERANCE).tolist() for place in expected]
        save_fvecs(folder / f"{name}-a.fvecs", queries[[bool(m) for m in matches]])
        save_fvecs(folder / f"{name}-b.fvecs", records)
        (folder / f"{name}-truth.json").write_text(json.dumps({"matches": [m for m in matches if m]}))


def main(out):
    for name, photos in SETS.items():
        (out / name).mkdir(parents=True, exist_ok=True)
        for photo in photos.split():
            save_pairs(out / name, PHOTOS / photo)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
