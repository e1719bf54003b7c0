"""Where the tests find their data."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PUBLISHED = ROOT / "tests" / "reference" / "published"
SIMULATED = ROOT / "tests" / "reference" / "simulated"
MEASURED = ROOT.parent / "shared" / "data" / "measured"
DRIFT_DIFFUSION = MEASURED.parent / "drift-diffusion"

needs_measured = pytest.mark.skipif(
    not MEASURED.is_dir(), reason="other people's measurements are not shipped with the project"
)
