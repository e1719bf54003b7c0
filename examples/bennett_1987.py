"""A barrier with an interval from a published table of saturation currents.

The numbers are Table I of R. J. Bennett, IEEE Trans. Electron Devices 34, 935 (1987): Cr on n-Si.
"""

import schottky_bayes as sb

table = {
    "T (K)": [340, 298, 273, 250, 220, 180],
    "I_s (A)": [2.82e-4, 1.49e-5, 2.29e-6, 2.96e-7, 1.61e-8, 1.09e-10],
    "n": [1.023, 1.014, 1.01, 1.03, 1.079, 1.122],
}

# With no area stated, the barrier rests on the slope of the Richardson plot alone.
# That plot bends when it is cold, so one barrier describes only the warmer rows.
result = sb.fit(table, material="n-Si", t_range="250:340")
print(result)
