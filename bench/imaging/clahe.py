"""Prints OpenCV's processor milliseconds for CLAHE on a 16-bit and an 8-bit frame."""

import sys
import time

import cv2
import numpy as np


def best_milliseconds(frame: np.ndarray, frames: int, rounds: int) -> float:
    clahe = cv2.createCLAHE(clipLimit=2.0, tileGridSize=(8, 8))
    output = clahe.apply(frame)
    times = []
    for _ in range(rounds):
        start = time.process_time()
        for _ in range(frames):
            clahe.apply(frame, output)
        times.append(1000 * (time.process_time() - start) / frames)
    return min(times)


def main() -> None:
    width, height, frames, rounds = map(int, sys.argv[2:])
    cv2.setNumThreads(1)
    deep = np.fromfile(sys.argv[1], "<u2").reshape(height, width)
    shallow = cv2.normalize(deep, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
    print(best_milliseconds(deep, frames, rounds), best_milliseconds(shallow, frames, rounds))


main()
