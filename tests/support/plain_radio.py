"""The delta-Bullington method once more, in plain NumPy and in the Recommendation's own form."""

import numpy as np


def _bullington_db(d, h, sender, receiver, f, radius):
    wavelength, length, inner = 0.2998 / f, d[-1], d[1:-1]
    heights = h[1:-1] + 500 / radius * inner * (length - inner)
    from_sender = ((heights - sender) / inner).max()
    if from_sender >= (receiver - sender) / length:
        from_receiver = ((heights - receiver) / (length - inner)).max()
        inner = (receiver - sender + from_receiver * length) / (from_sender + from_receiver)
        heights = sender + from_sender * inner
    line = (sender * (length - inner) + receiver * inner) / length
    nu = np.max((heights - line) * np.sqrt(0.002 * length / (wavelength * inner * (length - inner))))
    edge = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0
    return edge + (1 - np.exp(-edge / 6)) * (10 + 0.02 * length)


def _first_term_db(length, heights, f, radius):
    k = 0.036 * (radius * f) ** (-1 / 3) * (21**2 + (0.054 / f) ** 2) ** -0.25
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x, loss = 21.88 * beta * (f / radius**2) ** (1 / 3) * length, 0
    for b in 0.9575 * beta**2 * (f**2 / radius) ** (1 / 3) * heights:
        gain = 17.6 * np.sqrt(b - 1.1) - 5 * np.log10(b - 1.1) - 8 if b > 2 else 20 * np.log10(b + 0.1 * b**3)
        loss -= max(gain, 2 + 20 * np.log10(k))
    return loss - (11 + 10 * np.log10(x) - 17.6 * x if x >= 1.6 else -20 * np.log10(x) - 5.6488 * x**1.425)


def _sphere_db(length, heights, f, radius):
    if length >= np.sqrt(0.002 * radius * heights).sum():
        return _first_term_db(length, heights, f, radius)
    c, m = (heights[0] - heights[1]) / heights.sum(), 250 * length**2 / (radius * heights.sum())
    b = 2 * np.sqrt((m + 1) / (3 * m)) * np.cos(np.pi / 3 + np.arccos(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3)) / 3)
    parts = length / 2 * np.array([1 + b, 1 - b])
    share = (heights - 500 * parts**2 / radius) @ parts[::-1] / length
    share /= 17.456 * np.sqrt(parts.prod() * 0.2998 / f / length)
    grazing = 500 * (length / np.sqrt(heights).sum()) ** 2
    return 0 if share > 1 else (1 - share) * max(_first_term_db(length, heights, f, grazing), 0)


def diffraction_db(d, h, mast_m, receiver_m, frequency_ghz, radius_km):
    """Over the ground heights `h` at the distances `d`, in km."""
    length, ends = d[-1], h[[0, -1]] + (mast_m, receiver_m)
    v1 = np.diff(d) @ (h[1:] + h[:-1])
    v2 = np.diff(d) @ (h[1:] * (2 * d[1:] + d[:-1]) + h[:-1] * (d[1:] + 2 * d[:-1]))
    smooth = np.array([2 * v1 * length - v2, v2 - v1 * length]) / length**2
    over = (h - (ends[0] * (length - d) + ends[1] * d) / length)[1:-1]
    if over.max() > 0:
        slopes = np.array([(over / d[1:-1]).max(), (over / (length - d[1:-1])).max()])
        smooth -= over.max() * slopes / slopes.sum()
    heights, medium = ends - np.minimum(smooth, h[[0, -1]]), (frequency_ghz, radius_km)
    extra = _sphere_db(length, heights, *medium) - _bullington_db(d, 0 * h, *heights, *medium)
    return _bullington_db(d, h, *ends, *medium) + max(extra, 0)
