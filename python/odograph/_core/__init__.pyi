from . import calibration as calibration
from . import gait as gait
from . import inertial as inertial
from . import input as input
from . import io as io
from . import learn as learn
from . import pipeline as pipeline
from . import placement as placement
from . import signal as signal
from . import smoother as smoother
from . import summary as summary

__version__: str

class InputError(ValueError): ...
