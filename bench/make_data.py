#!/usr/bin/python3
"""Make the benchmarks' data from the photographs in Debian's opencv-doc.

    apt-get install --no-install-recommends python3-opencv python3-numpy opencv-doc
    /usr/bin/python3 make_data.py OUT_DIR

It writes three files, about 400 MB in all. The rows of each are distinct, and
shuffled with a fixed seed.

    orient.npy   36 bins of gradient direction, weighted by gradient size, for each 20×20 patch
    hue.npy      36 bins of hue, weighted by chroma, for each such patch
    sift.fvecs   SIFT descriptors, of 16 cells with 8 bins each
"""
import sys
from pathlib import Path

import cv2
import numpy as np

PHOTOS = Path("/usr/share/doc/opencv-doc")
LEAST_SIDE = 128  # smaller images are icons
KEYPOINTS = 2500
BINS = 36
TILE = 10  # a patch is 2×2 tiles of this many pixels a side, so patches overlap by half


def patch_histograms(bins, weights, least_weight):
    """Sum each pixel's weight into its bin, patch by patch, and drop the nearly blank patches."""
    rows, columns = bins.shape[0] // TILE, bins.shape[1] // TILE
    y, x = np.ogrid[: rows * TILE, : columns * TILE]
    slots = (y // TILE * columns + x // TILE) * BINS + bins[y, x]
    tiles = np.bincount(slots.ravel(), weights[y, x].ravel(), rows * columns * BINS).reshape(rows, columns, BINS)
    patches = (tiles[:-1, :-1] + tiles[1:, :-1] + tiles[:-1, 1:] + tiles[1:, 1:]).reshape(-1, BINS)
    return patches[patches.sum(axis=1) > least_weight].astype(np.float32)


def orientations(photo):
    grey = cv2.GaussianBlur(cv2.cvtColor(photo, cv2.COLOR_BGR2GRAY).astype(np.float32), (0, 0), 1.2)
    size, radians = cv2.cartToPolar(cv2.Sobel(grey, cv2.CV_32F, 1, 0), cv2.Sobel(grey, cv2.CV_32F, 0, 1))
    return patch_histograms((radians / (2 * np.pi) * BINS).astype(int) % BINS, size, least_weight=2000)


def hues(photo):
    hue, saturation, value = cv2.split(cv2.cvtColor(photo, cv2.COLOR_BGR2HSV))
    bins = hue.astype(int) * BINS // 180 % BINS  # OpenCV counts hue in steps of 2°
    return patch_histograms(bins, saturation / 255 * value, least_weight=8000)


def sift(image):
    """Return the positions of an image's keypoints, and their descriptors."""
    keypoints, descriptors = cv2.SIFT_create(KEYPOINTS).detectAndCompute(image, None)
    return np.array([k.pt for k in keypoints]), descriptors if keypoints else np.empty((0, 128), np.float32)


def save_fvecs(path, rows):
    table = np.empty(len(rows), [("length", "<i4"), ("values", "<f4", rows.shape[1])])
    table["length"], table["values"] = rows.shape[1], rows
    table.tofile(path)


def main(out):
    photos = [cv2.imread(path) for path in sorted(map(str, PHOTOS.rglob("*.jpg")))]
    photos = [p for p in photos if p is not None and min(p.shape[:2]) >= LEAST_SIDE]
    if not photos:
        sys.exit(f"{PHOTOS} holds no photographs; install opencv-doc")
    out.mkdir(parents=True, exist_ok=True)
    for name, rows_of, save in (
        ("orient.npy", orientations, np.save),
        ("hue.npy", hues, np.save),
        ("sift.fvecs", lambda photo: sift(photo)[1], save_fvecs),
    ):
        distinct = np.unique(np.concatenate([rows_of(p) for p in photos]), axis=0)
        save(out / name, np.random.default_rng(1).permutation(distinct))
        print(f"{out / name}: {len(distinct)} rows")


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
