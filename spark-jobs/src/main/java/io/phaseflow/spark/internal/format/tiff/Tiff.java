package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * TIFF and BigTIFF as [stack ×] height × width [× samples]. The JDK's reader gives display values in place of stored
 * samples, so the format is parsed here.
 */
public final class Tiff {
    private static final int RGB = 2;
    private static final String SHAPED = "{\"shape\"";

    private Tiff() {}

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        List<Directory> all = Directory.all(bytes);
        List<TiffPage> pages = new ArrayList<>();
        for (Directory directory : all) {
            if (!directory.thumbnail() || all.size() == 1) {
                pages.add(new TiffPage(directory, all.get(0)));
            }
        }
        Fields.require(!pages.isEmpty(), "it has no page");
        if (pages.size() < all.size()) {
            file.note("passed over " + (all.size() - pages.size()) + " thumbnails");
        }
        // tifffile describes each series on its first page.
        List<Integer> starts = new ArrayList<>(List.of(0));
        for (int k = 1; k < pages.size() && all.get(0).description().startsWith(SHAPED); k++) {
            if (pages.get(k).tags.description().startsWith(SHAPED)) {
                starts.add(k);
            }
        }
        // A stack that was written a frame at a time is a series for each.
        if (starts.size() == 1
                || (starts.size() == pages.size()
                        && pages.stream().allMatch(page -> Arrays.equals(page.shape, pages.get(0).shape)))) {
            NdArray array = series(file, pages, all.get(0).description());
            file.addPicture(ArrayFile.ONLY, () -> array);
            return;
        }
        starts.add(pages.size());
        for (int k = 0; k + 1 < starts.size(); k++) {
            List<TiffPage> own = pages.subList(starts.get(k), starts.get(k + 1));
            file.addPicture(
                    "series" + k, () -> series(file, own, own.get(0).tags.description()));
        }
    }

    private static NdArray series(ArrayFile file, List<TiffPage> pages, String description) throws IOException {
        TiffPage first = pages.get(0);
        if (first.tags.value(Directory.ORIENTATION, 1) != 1 || description.contains("\ncf=")) {
            file.note(
                    "gave the samples as they are stored, without the orientation or calibration that a viewer applies");
        }
        StackShape stated = StackShape.of(description, Shapes.size(first.shape));
        long count = Math.max(Shapes.size(stated.lead()), first.tags.count(Directory.METAMORPH));
        if (OmePlanes.images(description) > 1) {
            file.note("its " + OmePlanes.images(description)
                    + " OME images were read as one stack, in the order of the pages");
        }
        // A frame that was split from ImageJ's stack keeps its description, and one file of an OME set describes them
        // all.
        boolean part = count > pages.size()
                && (description.contains("FileName=") || (description.startsWith("ImageJ=") && split(pages)));
        if (part) {
            file.note("it is " + pages.size() + " of the " + count
                    + " frames that it describes; to read all the files, name their folder");
        }
        List<NdArray> frames = count > pages.size() && !part ? undeclared(pages, count) : frames(pages, file);
        NdArray stack = Shapes.size(stated.lead()) == frames.size() && frames.size() > 1
                ? Views.pages(stated.lead(), OmePlanes.ordered(description, frames))
                : Views.pages(frames.size() > 1 ? new long[] {frames.size()} : new long[0], frames);
        return arranged(stack, first, stated.array(), file);
    }

    /** Whether this is one page that no second frame could follow, unlike a stack that is cut short. */
    private static boolean split(List<TiffPage> pages) throws IOException {
        TiffPage page = pages.get(0);
        return pages.size() == 1
                && (page.start() < 0
                        || page.tags.bytes.size() - page.start() < 2 * Shapes.size(page.shape) * page.encoding.size());
    }

    /** ImageJ beyond 4 GB, and MetaMorph, put all frames behind the first page. */
    private static List<NdArray> undeclared(List<TiffPage> pages, long count) throws IOException {
        TiffPage page = pages.get(0);
        long size = Shapes.size(page.shape) * page.encoding.size();
        long start = page.start();
        Fields.require(
                pages.size() == 1 && start >= 0 && count <= Math.min(1 << 24, (page.tags.bytes.size() - start) / size),
                "it announces " + count + " frames, but has not that many");
        return LongStream.range(0, count)
                .<NdArray>mapToObj(k -> new StoredArray(page.tags.bytes, start + k * size, page.shape, page.encoding))
                .toList();
    }

    /** A packed page is decoded once, into a scratch file, since a solve reads a few pixels of every page at a time. */
    private static List<NdArray> frames(List<TiffPage> pages, ArrayFile file) throws IOException {
        List<NdArray> frames = new ArrayList<>();
        LocalBytes scratch = file.scratch();
        for (TiffPage page : pages) {
            if (!Arrays.equals(page.shape, pages.get(0).shape)) {
                throw new InputException("page " + (page.tags.index + 1)
                        + " differs in size from page 1; the frames of a stack must be alike");
            }
            long start = page.start();
            frames.add(
                    start >= 0
                            ? new StoredArray(page.tags.bytes, start, page.shape, page.encoding)
                            : Views.lazy(page.shape, page.encoding, () -> {
                                byte[] data = page.decode();
                                return new StoredArray(
                                        scratch, scratch.append(data, 0, data.length), page.shape, page.encoding);
                            }));
        }
        return frames;
    }

    /** Colours come last, and other planes first. Alpha goes, unless it is a slice of an array that only happens to have four. */
    private static NdArray arranged(NdArray stack, TiffPage first, long[] stated, ArrayFile file) throws IOException {
        int lead = stack.shape().length - 4;
        boolean planar = first.shape[0] > 1;
        int axis = planar ? lead : lead + 3;
        long samples = stack.shape()[axis];
        long[] extra = first.tags.values(Directory.EXTRA);
        NdArray kept = stack;
        if ((samples == 2 || samples == 4)
                && extra.length == 1
                && extra[0] > 0
                && (stated.length == 0 || opaque(Views.range(stack, axis, samples - 1, 1)))) {
            file.note("passed over the alpha channel");
            kept = Views.range(stack, axis, 0, --samples);
        }
        boolean leading =
                planar && (stated.length > 0 || samples != 3 || first.tags.value(Directory.PHOTOMETRIC, 1) != RGB);
        IntStream own = samples == 1
                ? IntStream.of(lead + 1, lead + 2)
                : leading ? IntStream.of(axis, lead + 1, lead + 2) : IntStream.of(lead + 1, lead + 2, axis);
        NdArray array = Views.permuted(
                kept, IntStream.concat(IntStream.range(0, lead), own).toArray());
        return stated.length == 1 && stated[0] == array.size() ? Views.padded(Views.squeezed(array), 1) : array;
    }

    private static boolean opaque(NdArray alpha) throws IOException {
        DoubleSummaryStatistics range = new DoubleSummaryStatistics();
        Shapes.forEachSlab(alpha, slab -> Arrays.stream(slab.re()).forEach(range));
        return range.getMin() == Math.pow(256, alpha.scalar().bytes) - 1;
    }
}
