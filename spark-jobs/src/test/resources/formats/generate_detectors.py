"""Writes the detectors' files beside it, with their writers from conda-forge. The entries are those of generate.py."""

import fabio.cbfimage
import fabio.edfimage
import h5py
import hdf5plugin
import mrcfile
import numpy as np
from PIL import Image

real, cube = ((np.arange(np.prod(shape)) * 7 % 11).reshape(shape) for shape in [(5, 4), (5, 4, 3)])
mrcfile.write("cube.mrc", cube.astype("f4"), overwrite=True)
fabio.edfimage.EdfImage(real.astype("u2")).write("real.edf")
fabio.cbfimage.CbfImage(real.astype("i4")).write("real.cbf")
with open("cube.mib", "wb") as file:
    for k, frame in enumerate(cube.astype(">u2")):
        file.write(f"MQ1,{k + 1:06},00048,01,0003,0004,U16,".encode().ljust(48, b"\0") + frame.tobytes())
with h5py.File("real-blosc.h5", "w") as file:
    file.create_dataset("real", data=real.astype("f8"), chunks=(50, 40), maxshape=(None, None),
                        **hdf5plugin.Blosc("blosclz"))
Image.fromarray(np.add.outer(np.arange(60), np.arange(90)**2) % 97 < 40).save("mask-fax.tif", compression="group4")
