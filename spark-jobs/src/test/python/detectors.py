"""Writes detector files with their usual writers, and scans in the layouts of other packages.

Usage: detectors.py FOLDER SEED. cases.tsv has the right value of each file, and scans.tsv the arguments of each scan.
"""

import os
import shutil
import sys

import fabio.cbfimage
import fabio.edfimage
import h5py
import hdf5plugin
import mrcfile
import numpy as np
import tifffile

os.makedirs(sys.argv[1], exist_ok=True)
os.chdir(sys.argv[1])
random = np.random.default_rng(int(sys.argv[2]))
cases, scans = [], []


def case(argument, expected=None):
    """With no value, it must be refused."""
    name = "refused" if expected is None else f"{len(cases)}.npy"
    if expected is not None:
        np.save(name, expected)
    cases.append(f"{argument}\t{name}\n")


def also_cut(name, expected):
    case(name, expected)
    shutil.copy(name, "cut-" + name)
    os.truncate("cut-" + name, os.path.getsize(name) - expected.size // 2)
    case("cut-" + name)


def counts(shape, kind):
    top = min(np.iinfo(kind).max, 2**31 - 1) if np.dtype(kind).kind in "iu" else 2000
    return np.where(random.random(shape) < 0.03, random.integers(0, top, shape), random.poisson(3, shape)).astype(kind)


def detector_formats():
    for k, kind in enumerate(["i1", "i2", ">i2", "u2", "f2", "f4", ">f4", "c8"]):
        data = counts([(20, 30), (3, 20, 30), (2, 3, 20, 30)][k % 3], kind)
        with mrcfile.new(f"{k}.mrc", data) as file:
            file.set_extended_header(np.zeros(40 * k, "V1"))
        also_cut(f"{k}.mrc", mrcfile.read(f"{k}.mrc"))
    for k, kind in enumerate(["u1", "i1", "u2", "i2", "u4", "i4", "i8", "f4", "f8"]):
        data = counts((1 + k % 3, 20, 30), kind)
        image = fabio.edfimage.EdfImage(data[0], {"title": "a {b} c"})
        for frame in data[1:]:
            image.append_frame(data=frame)
        image.write(f"{k}.edf")
        also_cut(f"{k}.edf", np.squeeze([frame.data for frame in fabio.open(f"{k}.edf").frames()]))
    for k, kind in enumerate(["i4", "u2", "i2", "u4"]):
        fabio.cbfimage.CbfImage(counts((30, 40), kind) - (kind[0] == "i")).write(f"{k}.cbf")
        also_cut(f"{k}.cbf", fabio.open(f"{k}.cbf").data)
    for bits in (8, 16, 32):
        data = counts((3, 20, 30), f">u{bits // 8}")
        with open(f"{bits}.mib", "wb") as file:
            for k, frame in enumerate(data):
                file.write(f"MQ1,{k + 1:06},00384,01,0030,0020,U{bits:02},   1x1,".encode().ljust(384, b"\0"))
                file.write(frame.tobytes())
        also_cut(f"{bits}.mib", data)
    data = counts((2, 3, 130, 128), "f4")
    data.tofile("scan_x3_y2.raw")
    also_cut("scan_x3_y2.raw", data[:, :, :128])


def hdf5_layouts():
    with h5py.File("blosc.h5", "w") as file:
        for codec in ("blosclz", "lz4", "lz4hc", "snappy", "zlib", "zstd"):
            for shuffle in range(3):
                kind, shape = random.choice(["u1", "u2", "u4", "f8"]), (3, *random.integers(9, 400, 2))
                data = np.tile(counts((3, 25, shape[2]), kind), (1, 16, 1))[:, :shape[1]]
                file.create_dataset(f"{codec}{shuffle}", data=data, chunks=(2, *shape[1:]),
                                    **hdf5plugin.Blosc(codec, int(random.integers(1, 10)), shuffle))
                case(f"blosc.h5:{codec}{shuffle}", data)
    data = counts((6, 10, 12), "u4")
    with h5py.File("v.h5", "w") as file:
        file["raw"], file["entry/dark"] = data, data[0]
        for name, shape, kind in [("grid", (2, 3, 10, 12), "u4"), ("flat", (6, 120), "f4"),
                                  ("short", data.shape, "i2")]:
            layout = h5py.VirtualLayout(shape, kind)
            layout[...] = h5py.VirtualSource(file["raw"])
            file.create_virtual_dataset(name, layout)
        source = file.create_dataset("part", data=data[:2], maxshape=(None, 10, 12))
        layout = h5py.VirtualLayout((4, 10, 12), "u4", maxshape=(None, 10, 12))
        layout[1:h5py.h5s.UNLIMITED:2] = h5py.VirtualSource(source)[:h5py.h5s.UNLIMITED]
        file.create_virtual_dataset("growing", layout)
        source.resize(6, 0)
        source[2:] = data[2:]
        for name, kind in [("unsigned", h5py.h5t.STD_U16BE.copy()), ("signed", h5py.h5t.STD_I16LE.copy())]:
            kind.set_precision(12)
            kind.set_offset(3)
            h5py.h5d.create(file.id, name.encode(), kind, h5py.h5s.create_simple(data.shape))
            file[name][...] = (data % 2000).astype(int) - 900 * (name == "signed")
    with h5py.File("v.h5") as file:
        for name in "grid flat short growing unsigned signed".split():
            case("v.h5:" + name, file[name][()])
    with h5py.File("linked.h5", "w") as file:
        file["dark"], file["frames"] = data[0], h5py.ExternalLink("v.h5", "raw")
    case("linked.h5")


def tiff_folders():
    data = counts((5, 10, 12), "u2")
    for folder, names in dict(brackets=[f"scan(a)-00{k}" for k in range(5)],
                              copies=["s", *(f"s ({k})" for k in "2345")],
                              dark=["dark", *(f"f{k}" for k in range(4))]).items():
        os.mkdir(folder)
        for name, frame in zip(names, data):
            tifffile.imwrite(f"{folder}/{name}.tif", frame, description="ImageJ=1.5\nimages=5\n", metadata=None)
        case(folder, None if folder == "dark" else data)
    os.mkdir("parts")
    for name, part in dict(run=data[:2], run_1=data[2:4], run_2=data[4]).items():
        tifffile.imwrite(f"parts/{name}.tif", part, metadata=None, photometric="minisblack")
    case("parts", data)
    with tifffile.TiffWriter("series.tif") as file:
        file.write(data)
        file.write(data[:2])
    case("series.tif")
    case("series.tif:series1", data[:2])
    planes = "".join(f'<TiffData IFD="{k}" FirstZ="{4 - k}"/>' for k in range(5))
    tifffile.imwrite("ome.tif", data, metadata=None, description='<OME><Pixels DimensionOrder="XYZCT" SizeX="12" '
                     f'SizeY="10" SizeZ="5" SizeC="1" SizeT="1">{planes}</Pixels></OME>')
    case("ome.tif", data[::-1])
    tifffile.imwrite("stale.tif", data[0], extratags=[(316, 3, 1, 2)])
    with open("stale.tif", "r+b") as file:
        file.seek(file.read().index(b"\x3c\x01\x03\x00"))
        file.write(b"\x3d")
    case("stale.tif", data[0])


def patterns(probe, at, name):
    side = len(probe)
    spectrum = np.fft.fft2(random.standard_normal((2, 3 * side, 3 * side)))
    smooth = np.fft.ifft2(spectrum * np.exp(-40 * np.add.outer(*[np.fft.fftfreq(3 * side)**2] * 2))).real
    sample = np.exp(0.5j * smooth[0] / smooth.std()) * (1 + 0.1 * smooth[1] / smooth.std())
    np.save(name, sample)
    far = [np.fft.fftshift(np.fft.fft2(probe * sample[r:r + side, c:c + side])) for r, c in at]
    return random.poisson(1e7 * abs(np.array(far))**2 / np.sum(abs(far[0])**2))


def scan_layouts():
    """The probe is given, so that a wrong sign of the positions would show."""
    at = np.indices((7, 7)).reshape(2, -1).T * 4 + random.integers(0, 3, (49, 2))
    square = np.add.outer(*[np.arange(-16, 16)**2] * 2)
    np.save("probe.npy", np.exp(-(square / 50)**3 + 0.06j * square))
    y = patterns(np.load("probe.npy"), at, "object.npy")
    wavelength, distance, pitch = 1.5e-10, 2, 75e-6
    metres, kev = at * wavelength * distance / (32 * pitch), 1.23984198e-9 / wavelength
    xyz = np.column_stack([metres[:, ::-1], np.zeros(49)])

    def scan(name, members, flags=""):
        with h5py.File(name, "w") as file:
            for path, value in members.items():
                file[path] = value[0] if isinstance(value, tuple) else value
                if isinstance(value, tuple):
                    file[path].attrs["units"] = value[1]
        scans.append(f"~{name} --probe ~probe.npy --truth ~object.npy{flags}")

    def detector(path):
        return {path + "distance": (2000, "mm"), path + "x_pixel_size": pitch, path + "y_pixel_size": (75, b"um")}

    cxi = detector("entry_1/instrument_1/detector_1/")
    scan("a.cxi", {**cxi, "entry_1/data_1/data": y, "entry_1/data_1/translation": (1e9 * xyz.T, np.bytes_("nm")),
                   "entry_1/instrument_1/source_1/energy": 3e9, "entry_1/instrument_1/beam_1/energy": (kev, "keV")})
    scan("b.cxi", {**cxi, "entry_1/instrument_1/detector_1/data": y.reshape(7, 7, 32, 32),
                   "entry_1/sample_1/geometry_1/translation": xyz[:, :2],
                   "entry_1/instrument_1/source_1/energy": kev * 1.602176634e-16}, " --format cxi")
    scan("c.nxs", {**detector("entry/instrument/detector/"), "entry/instrument/detector/data": y,
                   "entry/instrument/monochromator/energy": (1e3 * kev, "eV"),
                   "entry/data/lab_x": (1e6 * xyz[:, 0], "um"), "entry/data/lab_y": (1e3 * xyz[:, 1], "mm")})
    scan("d.hdf5", dict(ptychogram=y, encoder=metres, wavelength=wavelength, dxd=pitch, zo=distance))
    scan("e.ptyd", {"meta/energy": kev, "meta/distance": distance, "meta/psize": [pitch] * 2,
                    **{f"chunks/{k}/{name}": part[4 * k:4 * k + 4] for k in range(13)
                       for name, part in dict(data=y, positions=metres).items()}})
    np.savetxt("at.csv", 1e6 * xyz, delimiter=",", header="x_um,y_um,z_um", comments="")
    np.save("nm.npy", 1e9 * metres)
    mask = (random.random((32, 32)) < 0.02).astype("u4")
    for k, part in enumerate(np.split(np.where(mask, 77777, y), [30])):
        with h5py.File(f"f_data_00000{k + 1}.h5", "w") as file:
            file.create_dataset("entry/data/data", data=part.astype("u4"), **hdf5plugin.Bitshuffle())
    scan("f_master.h5", {**detector("entry/instrument/detector/"), "entry/instrument/beam/incident_wavelength":
                         (1.5, "angstrom"), "entry/instrument/detector/detectorSpecific/pixel_mask": mask,
                         **{f"entry/data/data_00000{k}": h5py.ExternalLink(f"f_data_00000{k}.h5", "entry/data/data")
                            for k in (1, 2)}}, " --positions ~at.csv --fit none")
    np.save("fine.npy", np.pad(y.repeat(2, 1).repeat(2, 2), [(0, 0), (3, 9), (7, 1)]))
    scans.append("--intensities ~fine.npy --crop 64x64+3+7 --bin 2 --positions ~nm.npy --positions-unit nm"
                 " --wavelength 0.15nm --distance 2m --detector-pixel 37.5um --probe ~probe.npy --truth ~object.npy")


def electron_scan():
    """At 200 kV and 20 mrad, a disc of 8 in 32 pixels makes a pixel of 31.35 pm."""
    f2 = np.add.outer(*[np.fft.fftfreq(32)**2] * 2)
    fresnel = 2.5079 * 9000 / 31.35**2
    probe = np.fft.fftshift(np.fft.ifft2(np.clip(8.5 - 32 * np.sqrt(f2), 0, 1) * np.exp(-1j * np.pi * fresnel * f2)))
    np.save("stem.npy", patterns(probe, np.indices((12, 10)).reshape(2, -1).T * 3, "atoms.npy").reshape(12, 10, 32, 32))
    scans.append("--intensities ~stem.npy --scan-step 94pm --voltage 200kV --convergence-angle 20mrad --defocus 9nm"
                 " --truth ~atoms.npy")


for writer in (detector_formats, hdf5_layouts, tiff_folders, scan_layouts, electron_scan):
    writer()
with open("cases.tsv", "w") as table, open("scans.tsv", "w") as lines:
    table.writelines(cases)
    lines.write("\n".join(scans))
