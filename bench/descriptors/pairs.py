#!/usr/bin/python3
"""Make pairs of views with known matches from the photographs of Debian's opencv-doc.

    apt-get install --no-install-recommends python3-opencv python3-numpy opencv-doc
    /usr/bin/python3 pairs.py OUT_DIR

It writes OUT_DIR/tuning, on which the multi-cell metric's constants were chosen,
and OUT_DIR/held-out and OUT_DIR/views, from other photographs. A pair is three files:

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

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from make_data import PHOTOS, save_fvecs, sift

SETS = {
    "tuning": {
        "examples/data": "aero1.jpg aloeL.jpg basketball1.png board.jpg box_in_scene.png butterfly.jpg "
        "chicky_512.png ela_original.jpg fruits.jpg home.jpg left.jpg leuvenA.jpg messi5.jpg "
        "rubberwhale1.png squirrel_cls.jpg starry_night.jpg sudoku.png",
    },
    "held-out": {
        "examples/text": "scenetext01.jpg scenetext03.jpg scenetext04.jpg scenetext06.jpg",
        "opencv4/html": "Background_Subtraction_Tutorial_frame.jpg astra_color.jpg bus_det.jpg cat_det.jpg "
        "detect_test2.jpg fusion_mertens.jpg gst_input.jpg plant.jpg",
    },
}
TOLERANCE, LONGEST_SIDE = 3, 900


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def viewpoint(rng, shape, tilt, zoom):
    """A homography about the image's centre that squeezes a random direction by tilt."""
    axis = rotation(rng.uniform(0, np.pi))
    h = np.eye(3)
    h[:2, :2] = zoom * rotation(rng.uniform(-0.6, 0.6)) @ axis @ np.diag([1, 1 / tilt]) @ axis.T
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


CHANGES = {  # tilt, zoom, and the change to the pixels
    "slant": (1.6, 0.9, lambda rng, image: noisy(rng, image, 6)),
    "steep": (2.0, 1.1, lambda rng, image: noisy(rng, image, 2)),
    "blur": (1.25, 1.0, lambda rng, image: noisy(rng, cv2.GaussianBlur(image, (0, 0), 1.8), 2)),
    "noise": (1.25, 0.7, lambda rng, image: noisy(rng, image, 16)),
    "light": (1.4, 1.0, relit),
    "jpeg": (1.25, 0.9, compressed),
}


def save_pair(stem, first, second, homography):
    (places, queries), (found, records) = sift(first), sift(second)
    expected = cv2.perspectiveTransform(places[None], homography)[0]
    matches = [np.flatnonzero(np.hypot(*(found - place).T) < TOLERANCE).tolist() for place in expected]
    save_fvecs(f"{stem}-a.fvecs", queries[[bool(m) for m in matches]])
    save_fvecs(f"{stem}-b.fvecs", records)
    Path(f"{stem}-truth.json").write_text(json.dumps({"matches": [m for m in matches if m]}))


def load(path):
    image = cv2.imread(str(PHOTOS / path), cv2.IMREAD_GRAYSCALE)
    if image is None:
        sys.exit(f"cannot read {PHOTOS / path}; install opencv-doc")
    return image


def warp(image, homography):
    return cv2.warpPerspective(image, homography, image.shape[::-1])


def changes(photo):
    """Yield a name, two views and the homography between them, for each change to a photograph."""
    first = load(photo)
    shrink = min(1, LONGEST_SIDE / max(first.shape))
    first = cv2.resize(first, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    for change, (tilt, zoom, degrade) in CHANGES.items():
        name = f"{photo.stem}-{change}"
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        h = viewpoint(rng, first.shape, tilt, zoom)
        yield name, first, degrade(rng, warp(first, h)), h


def changed_set(name):
    for folder, photos in SETS[name].items():
        for photo in photos.split():
            yield from changes(Path(folder, photo))


def views():
    """Two real views of a wall of graffiti, and two photographs under one shear."""
    measured = cv2.FileStorage(str(PHOTOS / "examples/data/H1to3p.xml"), cv2.FILE_STORAGE_READ)
    yield "graf", load("examples/data/graf1.png"), load("examples/data/graf3.png"), measured.getNode("H13").mat()
    shear = np.array([[0.55, 0.25, 20], [-0.1, 0.85, 60], [0, 0, 1]])
    for name in "building", "baboon":
        first = load(f"examples/data/{name}.jpg")
        yield name, first, noisy(np.random.default_rng(0), warp(first, shear), 6), shear


def pairs_of(name):
    return views() if name == "views" else changed_set(name)


def main(out):
    for folder in *SETS, "views":
        (out / folder).mkdir(parents=True, exist_ok=True)
        for name, *pair in pairs_of(folder):
            save_pair(out / folder / name, *pair)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
