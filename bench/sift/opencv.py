#!/usr/bin/python3
"""OpenCV's side of bench/sift, which runs it as: opencv.py SET...

For each line that it reads, it writes a line of JSON with the next pair of views
from bench/descriptors/pairs.py, and so is idle while the other side is timed.
"""
import base64
import json
import sys
import time
from pathlib import Path

import cv2
import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "descriptors"))
from pairs import pairs_of
from make_data import KEYPOINTS


def encoded(array):
    return base64.b64encode(array.astype(np.uint8).tobytes()).decode()


def extract(sift, image):
    start = time.perf_counter_ns()
    keypoints, descriptors = sift.detectAndCompute(image, None)
    elapsed = time.perf_counter_ns() - start
    return {
        "Width": image.shape[1], "Height": image.shape[0], "Pixels": encoded(image),
        "MaxKeypoints": KEYPOINTS, "Time": elapsed,
        "Places": [k.pt for k in keypoints], "Descriptors": encoded(descriptors) if keypoints else "",
    }


def main(sets):
    cv2.setNumThreads(1)
    sift, previous = cv2.SIFT_create(KEYPOINTS), None
    for folder in sets:
        for name, first, second, homography in pairs_of(folder):
            if not sys.stdin.readline():
                return
            if previous is None:
                extract(sift, first)  # to warm up
            pair = {"Name": name, "Homography": homography.tolist(), "Second": extract(sift, second)}
            if first is not previous:
                pair["First"], previous = extract(sift, first), first
            print(json.dumps(pair), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
