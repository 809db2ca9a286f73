"""The examples in each program's help: what is wanted, and the command. The tests run them."""

EXAMPLES = {
    "sfhush": {
        "Denoise a field file, and keep what was removed": (
            "sfhush < noisy.sgy > clean.sgy noise=removed.sgy"
        ),
        "Work shot by shot, gently, and say what was found": (
            "sfhush < noisy.sgy > clean.sgy key=fldr strength=0.7 verb=y"
        ),
        "Use both axes of a cube": "sfhush < cube.sgy > clean.sgy dim=3",
    },
    "sfhushdip": {
        "Fit neighbouring gathers together, between forward and inverse NMO": (
            "sfhushdip < cmp.rsf > clean.rsf tnmo=0.6,1.4 vnmo=1800,2600 half=n group=9"
        ),
        "Run a fixed number of iterations, and keep the loss": (
            "sfhushdip < noisy.rsf > clean.rsf niter=500 curve=loss.rsf"
        ),
    },
    "sfhushtae": {
        "Train on one file, and keep the model": (
            "sfhushtae < noisy.sgy > clean.sgy save=tae.safetensors"
        ),
        "Apply it to another": "sfhushtae < noisy.rsf > clean.rsf model=tae.safetensors",
    },
    "sfhushsim": {
        "Denoise, and keep the label that was trained on": (
            "sfhushsim < noisy.rsf > clean.rsf label=replaced.rsf"
        ),
        "Run the method as its paper has it": "sfhushsim < noisy.rsf > clean.rsf published=y",
    },
    "sfhushgan": {
        "Train a model": "sfhushgantrain < noisy.rsf save=gan.safetensors",
        "Apply it": "sfhushgan < noisy.sgy > clean.sgy model=gan.safetensors",
    },
    "sfhushgantrain": {
        "Train against generated sections": "sfhushgantrain < noisy.rsf save=gan.safetensors",
        "Train the original CycleGAN against clean data of your own": (
            "sfhushgantrain < noisy.rsf clean=other.rsf arch=original save=gan.safetensors"
        ),
    },
    "sfhushfx": {
        "Predict with a longer filter, and keep nothing above 80 Hz": (
            "sfhushfx < noisy.sgy > clean.sgy lenf=6 fmax=80"
        ),
        "Use both axes of a cube": "sfhushfx < cube.sgy > clean.sgy dim=3",
    },
    "sfhushmssa": {
        "Keep three dips in each window": "sfhushmssa < noisy.sgy > clean.sgy rank=3",
        "Damped rank reduction of a cube": (
            "sfhushmssa < cube.sgy > clean.sgy dim=3 rank=3 damping=3"
        ),
    },
    "sfhushddtf": {
        "Remove less than by default": "sfhushddtf < noisy.sgy > clean.sgy threshold=2",
        "Learn smaller filters, which is quicker": "sfhushddtf < noisy.sgy > clean.sgy patch=8",
    },
    "sfhushwavelet": {
        "Shrink softly, with another wavelet": (
            "sfhushwavelet < noisy.sgy > clean.sgy mode=soft wavelet=sym6"
        ),
        "Give the level of the noise": "sfhushwavelet < noisy.rsf > clean.rsf sigma=0.5",
    },
    "sfhushemd": {
        "Remove only the first mode across traces": "sfhushemd < noisy.sgy > clean.sgy nimf=1",
        "Work trace by trace": "sfhushemd < noisy.sgy > clean.sgy domain=time nimf=1",
    },
    "sfhushqc": {
        "Look at the second gather": "sfhushqc < noisy.sgy denoised=clean.sgy gather=2 > qc.png",
        "Report on a whole survey": "sfhushqc < noisy.sgy denoised=clean.sgy format=html > qc.html",
        "Compare settings before a long run": (
            'sfhushqc < noisy.sgy preview="sfhush; sfhush strength=0.7" > preview.html'
        ),
    },
    "sfhushscore": {
        "Compare a result with the truth": "sfhushscore < denoised.rsf clean=clean.rsf",
        "Score it where there is no truth": "sfhushscore < clean.sgy noisy=noisy.sgy",
    },
    "sfhushlocsim": {
        "Draw where signal leaked into the noise": (
            "sfhushlocsim < clean.rsf other=removed.rsf | sfhushplot kind=map > leakage.png"
        ),
        "Smooth less, and keep the similarity's own scale": (
            "sfhushlocsim < clean.rsf other=removed.rsf rect1=5 rect2=5 raw=y > similarity.rsf"
        ),
    },
    "sfhushspec": {
        "Draw the mean spectrum": "sfhushspec < noisy.sgy db=y | sfhushplot > spectrum.png",
        "Take the f-k spectrum of the second gather": (
            "sfhushspec < noisy.sgy kind=fk gather=2 > fk.rsf"
        ),
    },
    "sfhushplot": {
        "Draw the second gather": "sfhushplot < noisy.sgy gather=2 > gather.png",
        "Compare two files at one clip": (
            "sfhushplot < noisy.rsf others=clean.rsf names=Before:After format=pdf > both.pdf"
        ),
    },
    "sfhushnmo": {
        "Flatten gathers by picked velocities": (
            "sfhushnmo < cmp.rsf > flat.rsf tnmo=0.6,1.4 vnmo=1800,2600 half=n"
        ),
        "Undo that": "sfhushnmo < flat.rsf > back.rsf tnmo=0.6,1.4 vnmo=1800,2600 half=n inv=y",
    },
    "sfhushsynth": {
        "Make a faulted section with a salt dome": "sfhushsynth kind=layers salt=y > clean.rsf",
        "Make gathers of two events, as SEG-Y": (
            "sfhushsynth times=0.5,1.2 velocities=1600,2400 format=segy > gathers.sgy"
        ),
    },
    "sfhushnoise": {
        "Add as much noise as there is signal, in its band": (
            "sfhushnoise < clean.rsf > noisy.rsf kind=band snr=0"
        ),
        "Add white noise of a given RMS, and keep it": (
            "sfhushnoise < clean.rsf > noisy.rsf sigma=0.5 noise=added.rsf"
        ),
    },
    "sfhushconvert": {
        "Go from SEG-Y to RSF, and keep the trace headers": (
            "sfhushconvert < data.sgy > data.rsf format=rsf tfile=headers.rsf"
        ),
        "Go back": "sfhushconvert < data.rsf > copy.sgy format=segy tfile=headers.rsf",
    },
    "sfhushwindow": {
        "Take the first 64 samples of 32 traces": "sfhushwindow < data.sgy n=64,32 > piece.rsf",
        "Take every second trace": "sfhushwindow < data.sgy j=1,2 > sparse.rsf",
    },
    "sfhushdraw": {
        "List a network's layers": "sfhushdraw network=dip table=y > layers.md",
        "Draw a block diagram": "sfhushdraw boxes=Read:Denoise:Check > flow.png",
    },
    "sfhushlink": {
        "Link the programs into the Madagascar at RSFROOT": "sfhushlink undo=n",
        "Take them out again": "sfhushlink undo=y",
    },
}
