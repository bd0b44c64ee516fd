package io.phaseflow.spark.internal.storage;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.phaseflow.InputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** The compressed streams that files hold. The libraries of the last two come with Spark, and load when first used. */
public enum Codec {
    ZLIB,
    GZIP,
    BZIP2,
    ZSTD;

    private static final long ALWAYS = 1L << 30;
    private static final long RATIO = 2000;

    /** The most that so many compressed bytes may unpack to. Deflate cannot pass 1,032 times. */
    public static long limit(long packed) {
        return Math.max(ALWAYS, RATIO * packed);
    }

    public static void requireWithinLimit(long packed, long size) {
        if (size > limit(packed)) {
            throw new InputException("it unpacks to over 1 GB and over " + RATIO
                    + " times its size, which is the limit; unpack it yourself");
        }
    }

    public InputStream open(InputStream packed) throws IOException {
        return switch (this) {
            case ZLIB -> new InflaterInputStream(packed);
            case GZIP -> new GZIPInputStream(packed, 1 << 16);
            case BZIP2 -> Libraries.bzip2(packed);
            case ZSTD -> Libraries.zstd(packed);
        };
    }

    /** At most so many bytes. A stream that has no more is read to its end, where its checksum is. */
    public byte[] unpack(byte[] data, int from, int most) throws IOException {
        try (InputStream in = open(new ByteArrayInputStream(data, from, data.length - from))) {
            byte[] plain = in.readNBytes(most);
            in.read();
            return plain;
        }
    }

    private static final class Libraries {
        static InputStream bzip2(InputStream packed) throws IOException {
            return new BZip2CompressorInputStream(packed, true);
        }

        static InputStream zstd(InputStream packed) throws IOException {
            return new ZstdInputStreamNoFinalizer(packed);
        }
    }
}
