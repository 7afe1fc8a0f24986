"""The GPS baseline constellation (GPS SPS Performance Standard), in degrees at 1993-07-01 00:00 UTC."""

GREENWICH_HOUR_ANGLE_DEG = 279.06

# By plane: the right ascension of the node, and the argument of latitude of slots 1 to 4.
GPS_PLANES_DEG = {
    "A": (272.847, (268.126, 161.786, 11.676, 41.806)),
    "B": (332.847, (80.956, 173.336, 309.976, 204.376)),
    "C": (32.847, (111.876, 11.796, 339.666, 241.556)),
    "D": (92.847, (135.226, 265.446, 35.156, 167.356)),
    "E": (152.847, (197.046, 302.596, 66.066, 333.686)),
    "F": (212.847, (238.886, 345.226, 105.206, 135.346)),
}

# The slots that hold two satellites in the expanded constellation.
GPS_EXPANDED_SLOTS_DEG = {"B1": (94.916, 66.356), "D2": (282.676, 257.976), "F2": (0.456, 334.016)}
