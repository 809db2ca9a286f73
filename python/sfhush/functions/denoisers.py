"""Each method as a function from array to array."""

from sfhush.classical.ddtf import Ddtf
from sfhush.classical.emd import Emd
from sfhush.classical.fx import FxDecon
from sfhush.classical.mssa import Mssa
from sfhush.classical.wavelet import WaveletShrinkage
from sfhush.functions.denoising import as_function
from sfhush.neural.dip.method import Dip
from sfhush.neural.gan.method import Gan
from sfhush.neural.hush.method import Hush
from sfhush.neural.sim.method import Sim
from sfhush.neural.tae.method import Tae

denoise = as_function(Hush, "denoise")
dip = as_function(Dip, "dip")
tae = as_function(Tae, "tae")
sim = as_function(Sim, "sim")
gan = as_function(Gan, "gan")
fx = as_function(FxDecon, "fx")
mssa = as_function(Mssa, "mssa")
ddtf = as_function(Ddtf, "ddtf")
wavelet = as_function(WaveletShrinkage, "wavelet")
emd = as_function(Emd, "emd")
