"""The keys of a study, which are also the flags and the keyword arguments."""

from dataclasses import fields

from schottky_bayes.data.options import DEVICE_KEYS, ReadOptions

READ_KEYS = tuple(option.name for option in fields(ReadOptions) if option.name not in DEVICE_KEYS)
SETTING_KEYS = (
    *("model", "models", "search", "require", "forbid", "only_devices"),
    *("material", "face", "doping", "fix", "prior", "per_temperature", "per_device"),
    *("noise", "thermometer", "floor", "seed", "ess", "max_evaluations", "criteria"),
)
FILE_KEYS = (*READ_KEYS, *DEVICE_KEYS)
"""What may be said of each file."""
