"""Writes the files beside it with the reference writers, from Debian. FormatsTest has the same formula for their entries."""

import subprocess

import h5py
import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
import tifffile
from astropy.io import fits
from PIL import Image


def entries(*shape):
    return (np.arange(np.prod(shape)) * 7 % 11).reshape(shape).astype(float)


real, cube = entries(5, 4), entries(5, 4, 3)
both = real + 1j * (10 - real)

for kind in ("<f8", ">f8", "<f4", ">f2", "u1", "i1", ">u2", "<i2", "<u4", ">i4", "<u8", ">i8"):
    np.save(f"real-{kind.replace('<', 'le-').replace('>', 'be-')}.npy", real.astype(kind))
for version in (2, 3):
    with open(f"real-v{version}.npy", "wb") as file:
        np.lib.format.write_array(file, real, version=(version, 0))
np.save("cube-fortran.npy", np.asfortranarray(cube))
np.save("complex-be-single.npy", np.asfortranarray(both.astype(">c8")))
np.save("refused-objects.npy", np.array([{}, []], dtype=object))
np.savez("arrays.npz", real=real, complex=both, cube=cube, words=np.array(["a"]))
np.savez_compressed("arrays-compressed.npz", real=real, complex=both, cube=cube)
for form in ("csr", "csc", "coo"):
    scipy.sparse.save_npz(f"real-{form}.npz", scipy.sparse.coo_matrix(real).asformat(form))

variables = {"real": real, "complex": both, "real_sparse": scipy.sparse.csc_matrix(real), "complex_sparse": scipy.sparse.csc_matrix(both), "words": "text"}
scipy.io.savemat("arrays-v4.mat", variables, format="4")
variables |= {"cube": cube.astype("u2"), "real_struct": {"inner": real.astype("f4")}, "cell": np.array([1, "a"], dtype=object)}
scipy.io.savemat("arrays-v5.mat", variables)
scipy.io.savemat("arrays-v7.mat", variables, do_compression=True)

with h5py.File("arrays.h5", "w") as file:
    file["real"], file["complex"], file["real_group/inner"], file["words"] = real.astype(">f4"), both, real.astype("u1"), "text"
    file.create_dataset("cube", data=cube, chunks=(2, 3, 2), compression="gzip", shuffle=True)
    file.create_dataset("real_unwritten", (5, 4), "f8", chunks=(1, 1), compression="lzf")
    for place in zip(*real.nonzero()):
        file["real_unwritten"][place] = real[place]

scipy.io.mmwrite("real-array.mtx", real)
scipy.io.mmwrite("complex-coordinate.mtx", scipy.sparse.coo_matrix(both))
np.savetxt("real-savetxt.txt", real, header="a comment")
np.savetxt("complex-savetxt.txt", both)
np.savetxt("complex-savetxt.csv", both, delimiter=",")

pages = [Image.fromarray(page.astype("u2")) for page in cube]
pages[0].save("cube-16-bit.tif", save_all=True, append_images=pages[1:])
Image.fromarray(cube.astype("u1")).save("cube-rgb.png")
Image.fromarray(real.astype("u2")).save("real-16-bit.png")
Image.fromarray(real.astype("f4")).save("real-float.tif")
Image.fromarray(real.astype("u1")).save("real-lzw.tif", compression="tiff_lzw")
Image.fromarray(real.astype("u1")).save("real-packbits.tif", compression="packbits")
Image.fromarray(real.astype("u1")).save("real.bmp")
Image.fromarray(real.astype("u1")).save("real.pgm")
palette = Image.fromarray(10 - real.astype("u1"))
palette.putpalette(np.arange(10, -1, -1, dtype="u1").repeat(3).tobytes())
palette.save("real-palette.png")

grey = {"photometric": "minisblack"}
tifffile.imwrite("cube-big.tif", cube.astype("i1"), bigtiff=True, byteorder=">", **grey)
tifffile.imwrite("cube-predictor.tif", cube.astype("u2"), compression="zlib", predictor=True, rowsperstrip=3, **grey)
tifffile.imwrite("cube-imagej.tif", cube.astype("u2"), imagej=True, truncate=True, **grey)
tifffile.imwrite("cube-planes.tif", cube.astype("f2"), planarconfig="separate", **grey)
tifffile.imwrite("complex-tiles.tif", both.astype("c8"), tile=(16, 16), compression="zlib")
with tifffile.TiffWriter("real-white-thumbnail.tif") as file:
    file.write(real.astype("u4"), photometric="miniswhite")
    file.write(np.zeros((2, 2), "u1"), subfiletype=1)

with h5py.File("arrays-latest.h5", "w", libver="latest") as file:
    file.create_dataset("cube", data=cube, chunks=(2, 3, 2), maxshape=(9, 4, None), fletcher32=True)
    file.create_dataset("complex", data=both, chunks=(2, 3), maxshape=(None, None), compression=32004)
    file.create_dataset("real", data=real, chunks=(5, 3), maxshape=(9, 9), compression=32008, compression_opts=(0, 2))
    file.create_dataset("unread", data=np.arange(9), scaleoffset=0)
    for k in range(9):
        file[f"real_12:0{k}"] = h5py.SoftLink("real")
    file["real_far"] = h5py.ExternalLink("arrays.h5", "real_group")
    layout = h5py.VirtualLayout((5, 4), "f8")
    layout[::2], layout[1::2] = h5py.VirtualSource(".", "real", (5, 4))[::2], h5py.VirtualSource(file["real"])[1::2]
    file.create_virtual_dataset("real_virtual", layout)

units = [fits.ImageHDU(data, name=name) for name, data in [("X", real.astype("u2")), ("Y", real.astype("f4"))]]
fits.HDUList([fits.PrimaryHDU(), *units]).writeto("real.fits", overwrite=True)

book = openpyxl.Workbook()
for row in [["Exposure", 10], [], list("abcd"), *real.tolist(), ["the end"]]:
    book.active.append(row)
book.save("real.xlsx")

subprocess.run(["octave-cli", "--eval", """
    load arrays-v5.mat; save_header_format_string('# Created by Octave'); complex_sparse = sparse(complex);
    save -text arrays-octave.mat real words complex cube real_sparse complex_sparse real_struct cell;
    save -hdf5 arrays-octave.h5 real words complex cube real_sparse real_struct;
    cube = {}; for k = 1:5, cube{k} = squeeze(load('arrays-v5.mat').cube(k, :, :)); end; save -v6 cube-cells.mat cube;
"""], check=True)
