"""Writes seeded files with the reference writers over their options, and cases.tsv with the right value of each.

Usage: writers.py FOLDER SEED COUNT. A value that begins with "either-" may be refused. WritersIT checks the cases.
"""

import bz2
import gzip
import os
import random
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import scipy.io
import tifffile
from astropy.io import fits
from PIL import Image

REAL = "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split()
PLUGINS = [dict(compression=number, compression_opts=values) for number, values in
           [(32008, (0, 2)), (32008, (8, 2)), (32008, (0, 0)), (32004, (64,)), (307, (1,))]
           if h5py.h5z.filter_avail(number)]
folder, seed, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
random.seed(seed)
numbers = np.random.default_rng(seed)
pick = random.choice
cases = []


def values(shape, kind):
    kind = np.dtype(kind)
    if kind.kind in "iu":
        limits = np.iinfo(kind)
        data = numbers.integers(max(limits.min, -2**50), min(limits.max, 2**50), shape, endpoint=True)
        return (data * (numbers.random(shape) < pick([1, 0.2]))).astype(kind)
    data = numbers.standard_normal(shape)
    return data > 0 if kind.kind == "b" else (data + 1j * data[..., ::-1] if kind.kind == "c" else data).astype(kind)


def lengths(rank, most=12):
    return tuple(random.randint(2, most) for _ in range(rank))


def case(argument, expected, either=False):
    name = f"{'either-' if either else ''}{len(cases)}.npy"
    np.save(name, expected)
    cases.append(f"{argument}\t{name}\n")


def tiff(name):
    kind, page = pick(REAL + ["c8", "c16", "?"]), (random.randint(5, 40), random.randint(5, 40))
    lead, samples = lengths(pick([0, 1, 1, 2, 3]), 4), pick([0, 0, 0, 3, 5])
    planar = pick(["contig", "separate"]) if samples else None
    data = values(lead + ((samples,) + page if planar == "separate" else page + (samples,) * (samples > 0)), kind)
    options = dict(byteorder=pick("<>"), bigtiff=pick([False, True]), planarconfig=planar)
    options["photometric"] = "rgb" if samples == 3 else pick(["minisblack", "miniswhite"])
    style = pick(["plain", "packed", "packed", "imagej", "ome", "cut", "bits"])
    if style == "packed":
        options["compression"] = pick(["zlib", "zlib", "lzw", "packbits", "zstd"])
        options["predictor"] = kind[0] in "uif" and options["compression"] != "packbits" and pick([False, True])
    if style in ("imagej", "ome", "bits"):
        data, options = values(lead + page, pick(["u1", "u2", "f4"])), dict(photometric="minisblack")
    if style == "bits":
        options["bitspersample"] = pick([2, 4, 10, 12, 14])
        data = values(data.shape, "u1" if options["bitspersample"] < 8 else "u2") % (1 << options["bitspersample"])
    elif style in ("imagej", "ome"):
        options[style] = True
    else:
        options.update(pick([{}, {"rowsperstrip": random.randint(1, 9)}, {"tile": (16, 32)}]))
    if style in ("imagej", "cut") and "tile" not in options and kind != "?":
        options["truncate"] = pick([False, True])
    try:
        tifffile.imwrite(name + ".tif", data, **options)
        right = np.array_equal(tifffile.imread(name + ".tif"), data)
    except (ValueError, KeyError, RuntimeError, AttributeError, ImportError, TypeError, tifffile.TiffFileError):
        return  # This tifffile, or its codecs, cannot write that.
    if right and style == "cut":
        os.truncate(name + ".tif", random.randrange(8, os.path.getsize(name + ".tif")))
    if right:
        case(name + ".tif", data, either=style == "cut")


def pillow(name):
    ending, mode = pick(["png", "bmp", "ppm", "tif"]), pick(["L", "RGB", "1", "I;16", "P", "RGBA"])
    shape = lengths(2, 90) + {"RGB": (3,), "RGBA": (4,)}.get(mode, ())
    data = values(shape, {"1": "?", "I;16": "u2"}.get(mode, "u1"))
    options, image = {}, Image.fromarray(data % 4 if mode == "P" else data)
    if mode == "P":
        palette = values((4, 1), "u1").repeat(3, 1) if pick([0, 1]) else values((4, 3), "u1")
        image.putpalette(palette.tobytes())
        grey = (palette == palette[:, :1]).all()
        data = data % 4 if ending == "tif" else palette[data % 4, 0] if grey else palette[data % 4]
    if ending == "tif":
        options["compression"] = pick(["raw", "tiff_lzw", "packbits"])
    if (ending, mode) not in [("bmp", "I;16"), ("ppm", "P"), ("ppm", "1"), ("ppm", "I;16"), ("ppm", "RGBA")]:
        image.save(f"{name}.{ending}", **options)
        data = data * 255 if (ending, mode) == ("bmp", "1") else data
        case(f"{name}.{ending}", data[..., :3] if mode == "RGBA" else data)


def fax(name):
    """Runs of every length, and rows that are nearly those above them."""
    width, change = pick([9, 70, 700, 3000]), pick([0.3, 0.02, 0.002])
    rows = np.logical_xor.accumulate(numbers.random((12, width)) < change, axis=1)
    data = np.array([np.roll(row, random.randint(-3, 3)) for row in rows.repeat(3, axis=0)])
    compression, tags = pick([("tiff_ccitt", {}), ("group3", {}), ("group3", {292: 1}), ("group3", {292: 5})]
                             + [("group4", {})] * 2)
    Image.fromarray(data).save(name + ".tif", compression=compression, tiffinfo={**tags, **pick([{}, {262: 0}])})
    case(name + ".tif", np.array(Image.open(name + ".tif")))


def hdf5(name):
    shape, kind = lengths(pick([1, 2, 3, 4])), pick("<>") + pick(REAL + ["c8", "c16", "?"])
    many = pick([0] * 12 + [1])
    shape = (random.randint(600, 3000), 3) if many else shape
    data, options = values(shape, kind), {}
    if many or pick([0, 1, 1, 1]):
        options = dict(chunks=tuple(1 if many else random.randint(1, n) for n in shape), fletcher32=pick([0, 1]) > 0,
                       maxshape=tuple(pick([n, n, n + 7, None]) for n in shape), shuffle=pick([0, 1]) > 0)
        options.update(pick([{}, {"compression": "gzip"}, {"compression": "lzf"}] * 2 + PLUGINS))
    with h5py.File(name + ".h5", "w", libver=pick(["earliest", "latest", "latest"]), track_order=pick([0, 1]) > 0,
                   userblock_size=pick([0, 0, 1024])) as file:
        group = file.create_group("a b")
        for k in range(pick([0, 0, 12, 900])):
            group[f"other {k} {'x' * 60}"] = h5py.SoftLink("/nowhere")
        group["text"] = "words"
        group.create_dataset("unread", data=np.arange(9), scaleoffset=0)
        fill = 7 if kind[1] in "iuf" else None
        dataset = group.create_dataset("12:30", shape, kind, fillvalue=fill, **options)
        dataset.attrs.update({f"note {k}": k for k in range(pick([0, 20]))})
        gap = sorted(random.randrange(shape[0]) for _ in "ab") if options else (0, 0)
        dataset[:gap[0]], dataset[gap[1]:] = data[:gap[0]], data[gap[1]:]
        data[gap[0]:gap[1]] = fill or 0
        file["soft"], group["near"] = h5py.SoftLink("/a b"), h5py.SoftLink("12:30")
    case(f"{name}.h5:{pick(['a b/12:30', 'soft/12:30', 'soft/near'])}", data)
    layout = h5py.VirtualLayout((3,) + shape, kind)
    source = h5py.VirtualSource(name + ".h5", "a b/12:30", shape)
    layout[0], layout[2, :shape[0] // 2] = source, source[1::2]
    expected = np.zeros(layout.shape, kind)
    expected[0], expected[2, :shape[0] // 2] = data, data[1::2]
    with h5py.File(name + ".nxs", "w", libver=pick(["earliest", "latest"])) as file:
        file["far"] = h5py.ExternalLink(name + ".h5", "/soft")
        file.create_virtual_dataset("virtual", layout)
    case(f"{name}.nxs:far/near", data)
    case(f"{name}.nxs:virtual", expected)


def fits_image(name):
    data = values(lengths(pick([1, 2, 3])), pick("u1 i1 u2 i2 u4 i4 i8 f4 f8".split()))
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(data.copy(), name="SCI")]).writeto(name + ".fits")
    ending, codec = pick([("", None), (".gz", gzip), (".bz2", bz2)])
    if codec:
        with open(name + ".fits", "rb") as plain, codec.open(name + ".fits" + ending, "wb") as packed:
            packed.write(plain.read())
    case(name + ".fits" + ending + pick(["", ":SCI"]), data)


def workbook(name):
    data, book = np.round(values((random.randint(4, 9), random.randint(2, 30)), "f8"), 9), openpyxl.Workbook()
    data[2, 1] = np.nan
    top, left = pick([1, 3]), pick([1, 2])
    for (row, column), value in np.ndenumerate(data):
        book.active.cell(top, left + column, f"pixel {column}")
        book.active.cell(top + 1 + row, left + column, None if np.isnan(value) else value)
    book.create_sheet("Remarks")["A1"] = "dim"
    book.save(name + ".xlsx")
    case(name + ".xlsx", data)


def octave(name, script):
    kind = pick("f8 f8 f4 c16 u1 i2 i4 ?".split())
    data = values(lengths(pick([2, 2, 3]), 5), kind)
    scipy.io.savemat(name + "-in.mat", {"A": data})
    forms = [("A", "", data), ("struct('f', A, 'g', 'text')", ".f", data), ("{A, A}", "", np.stack([data, data])),
             ("{'a', A}", "{2}", data), ("0:0.1:0.3", "", np.array([[0, 0.1, 0.2, 0.3]])),
             ("eye(3)(:, [2 3 1])", "", np.eye(3)[:, [1, 2, 0]])]
    if data.ndim == 2 and kind in ("f8", "c16"):
        forms += [("sparse(A)", "", data), ("diag(A(:, 1))", "", np.diag(data[:, 0]))] * 3
    (expression, member, expected), flag = pick(forms), pick(["-text", "-text", "-hdf5", "-v7", "-zip", "-binary"])
    script.append(f"load {name}-in.mat; V = {expression}; S = \"x\\n# name: V\\n\"; save {flag} {name}.mat S V A")
    case(f"{name}.mat:V{member}", expected, either=flag == "-binary" or flag == "-hdf5" and expression[0] in "{0")


os.makedirs(folder, exist_ok=True)
os.chdir(folder)
commands = []
for index in range(count):
    for writer in (tiff, tiff, tiff, pillow, fax, hdf5, fits_image, workbook):
        writer(f"{writer.__name__}-{len(cases)}-{index}")
    octave(f"octave-{index}", commands)
subprocess.run(["octave-cli", "--quiet", "--norc"], input="\n".join(commands), text=True, check=True)
with open("cases.tsv", "w") as table:
    table.writelines(cases)
