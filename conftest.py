"""Keep astropy offline and blind to today's date, in the tests and in the docs' examples."""

from astropy.utils import iers

iers.conf.auto_download = False
iers.conf.auto_max_age = None
