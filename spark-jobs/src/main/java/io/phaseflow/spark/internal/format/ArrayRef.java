package io.phaseflow.spark.internal.format;

import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.Serializable;

/** An array as users name it: {@code FILE}, or {@code FILE:name} inside a container. */
public record ArrayRef(Location location, String name) implements Serializable {
    public static ArrayRef parse(String text) throws IOException {
        int path = Location.URI_FORM.matcher(text).find() ? text.indexOf('/', text.indexOf(":/") + 3) : 0;
        int colon = text.lastIndexOf(':');
        boolean local = path == 0 || text.startsWith("file:");
        // A name may have colons of its own.
        for (int at = text.indexOf(':', Math.max(path, 0) + 1);
                path >= 0 && at >= 0 && at < colon;
                at = text.indexOf(':', at + 1)) {
            Location before = Location.of(text.substring(0, at));
            if ((local && before.exists())
                    ? !before.isFolder()
                    : text.substring(0, at).matches("(?i).*\\.(h5|hdf5?|cxi|nxs|csv|xlsx)")) {
                colon = at;
            }
        }
        if (colon <= Math.max(path, 0)
                || path < 0
                || (local
                        && (Location.of(text).exists() || !hasFile(text.substring(0, colon), text.substring(colon))))) {
            return new ArrayRef(Location.of(text), ArrayFile.ONLY);
        }
        return new ArrayRef(Location.of(text.substring(0, colon)), text.substring(colon + 1));
    }

    /** A colon with a slash after it may be part of a folder's name, or begin the path of an HDF5 dataset. */
    private static boolean hasFile(String before, String after) throws IOException {
        return !after.contains("/") || Location.of(before).exists();
    }

    /** What must be opened: the file, with the name only if that is a layout. */
    public ArrayRef file() {
        return name.startsWith(Raw.PREFIX) ? this : new ArrayRef(location, ArrayFile.ONLY);
    }

    @Override
    public String toString() {
        return name.isEmpty() ? location.toString() : location + ":" + name;
    }
}
