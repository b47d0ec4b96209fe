#!/usr/bin/python3
"""Draw the made-up pictures in this folder: photos/*.jpg, snapshot.jpg and stranger.jpg.

    apt-get install --no-install-recommends python3-opencv python3-numpy
    /usr/bin/python3 testdata/make_photos.py
"""
from pathlib import Path

import cv2
import numpy as np

WIDTH, HEIGHT, FINE = 400, 300, 3  # drawn FINE times as large, for smooth edges

# From the pixels of photos/town.jpg to those of snapshot.jpg. The tests know it too.
VIEW = np.array([[1.12, 0.42, -215], [-0.36, 1.2, -20], [0.0002, 0.0004, 1]])


class Canvas:
    def __init__(self, seed, top, bottom):
        self.rng = np.random.default_rng(seed)
        self.pixels = np.repeat(np.linspace(top, bottom, HEIGHT * FINE)[:, None], WIDTH * FINE, 1).astype(np.uint8)

    def paint(self, low=30, high=240):
        return self.rng.integers(low, high, 3).tolist()

    def polygon(self, paint, *corners):
        cv2.fillPoly(self.pixels, [np.int32(np.array(corners) * FINE)], paint)

    def box(self, paint, x, y, width, height):
        self.polygon(paint, (x, y), (x + width, y), (x + width, y + height), (x, y + height))

    def oval(self, paint, x, y, long, short, degrees=0):
        cv2.ellipse(self.pixels, ((x * FINE, y * FINE), (2 * long * FINE, 2 * short * FINE), degrees), paint, -1)

    def picture(self):
        return cv2.resize(self.pixels, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)


def town(seed):
    c = Canvas(seed, (235, 190, 130), (225, 235, 245))
    between = c.rng.uniform
    for ground in range(100, HEIGHT + 30, 52):
        x = between(-20, 0)
        while x < WIDTH:
            width, height, wall = between(26, 56), between(36, 72), c.paint(110, 250)
            top = ground - height
            c.box(wall, x, top, width, height + 30)
            c.polygon(c.paint(20, 130), (x - 3, top), (x + width * between(0.3, 0.7), top - between(8, 24)), (x + width + 3, top))
            for _ in range(c.rng.integers(2, 6)):
                c.box(c.paint(10, 90), x + between(3, width - 11), top + between(4, height - 14), between(4, 9), between(5, 12))
            x += width + between(2, 14)
            if between() < 0.4:
                c.oval((50, int(between(90, 160)), 40), x - 4, ground - between(8, 20), between(7, 12), between(9, 18))
    return c.picture()


def harbor(seed):
    c = Canvas(seed, (235, 200, 150), (120, 70, 20))
    between = c.rng.uniform
    for y in np.sort(between(50, HEIGHT, 46)):
        x, size = between(0, WIDTH), between(0.7, 1.3) * (10 + y / 14)
        c.polygon(c.paint(), (x - size, y), (x + size, y), (x + 0.6 * size, y + 0.4 * size), (x - 0.7 * size, y + 0.4 * size))
        for side in -1, 1:
            c.polygon(c.paint(170, 255), (x + side, y - 2), (x + side, y - size * between(1, 2)), (x + side * size * between(0.5, 1), y - 3))
    return c.picture()


def garden(seed):
    c = Canvas(seed, (60, 130, 70), (30, 80, 30))
    between = c.rng.uniform
    for _ in range(70):
        x, y, size, petal = between(0, WIDTH), between(0, HEIGHT), between(5, 13), c.paint(90, 255)
        for angle in np.linspace(0, 2 * np.pi, c.rng.integers(4, 8), endpoint=False) + between(0, 6):
            c.oval(petal, x + size * np.cos(angle), y + size * np.sin(angle), size * between(0.5, 0.9), size * 0.35, np.degrees(angle))
        c.oval(c.paint(0, 120), x, y, size * 0.4, size * 0.4)
    return c.picture()


def main(folder):
    (folder / "photos").mkdir(exist_ok=True)
    pictures = {"photos/town": town(1), "photos/harbor": harbor(2), "photos/garden": garden(3), "stranger": town(4)}
    pictures["snapshot"] = (0.75 * cv2.warpPerspective(pictures["photos/town"], VIEW, (240, 190))).astype(np.uint8)
    for name, picture in pictures.items():
        cv2.imwrite(str(folder / f"{name}.jpg"), picture, [cv2.IMWRITE_JPEG_QUALITY, 70])


if __name__ == "__main__":
    main(Path(__file__).parent)
