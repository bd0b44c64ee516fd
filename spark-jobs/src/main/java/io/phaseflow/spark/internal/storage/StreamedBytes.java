package io.phaseflow.spark.internal.storage;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.hadoop.fs.FSDataInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A file on a store, where each jump costs a request. Short reads come from cached pages, so that no stream ever goes
 * back, and each thread that reads on finds a stream of its own where it left off.
 */
final class StreamedBytes implements Bytes {
    private static final int PAGE = 1 << 16;
    /** A gap up to this is read through. */
    private static final int NEAR = 1 << 20;

    private static final int STREAMS = Math.max(4, Runtime.getRuntime().availableProcessors());

    private final long size;
    private final Opener opener;
    private final Map<Long, byte[]> pages = new LinkedHashMap<>(16, 0.75f, true);
    private final Deque<FSDataInputStream> idle = new ArrayDeque<>();

    @FunctionalInterface
    interface Opener {
        FSDataInputStream open() throws IOException;
    }

    StreamedBytes(long size, Opener opener) {
        this.size = size;
        this.opener = opener;
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public void read(long position, byte[] into, int offset, int length) throws IOException {
        Fields.require(position >= 0 && position + length <= size, "it ends at byte " + size);
        for (int done = 0, count; done < length; done += count) {
            long at = position + done;
            byte[] page = cached(at / PAGE);
            count = page == null && at % PAGE == 0 ? (length - done) / PAGE * PAGE : 0;
            if (count > 0) {
                fetch(at, into, offset + done, count);
                continue;
            }
            if (page == null) {
                page = new byte[(int) Math.min(PAGE, size - at / PAGE * PAGE)];
                fetch(at / PAGE * PAGE, page, 0, page.length);
                keep(at / PAGE, page);
            }
            count = (int) Math.min(length - done, PAGE - at % PAGE);
            System.arraycopy(page, (int) (at % PAGE), into, offset + done, count);
        }
    }

    private synchronized byte @Nullable [] cached(long index) {
        return pages.get(index);
    }

    private synchronized void keep(long index, byte[] page) {
        pages.put(index, page);
        if (pages.size() > 4 * STREAMS) {
            pages.remove(pages.keySet().iterator().next());
        }
    }

    private synchronized @Nullable FSDataInputStream take(long position) throws IOException {
        FSDataInputStream best = null;
        for (FSDataInputStream stream : idle) {
            if (stream.getPos() <= position && stream.getPos() >= (best == null ? position - NEAR : best.getPos())) {
                best = stream;
            }
        }
        best = best == null && idle.size() >= STREAMS ? idle.peekFirst() : best;
        idle.remove(best);
        return best;
    }

    private void fetch(long position, byte[] into, int offset, int length) throws IOException {
        FSDataInputStream found = take(position);
        FSDataInputStream stream = found != null ? found : opener.open();
        boolean useful = false;
        try {
            long gap = position - stream.getPos();
            if (found != null && gap >= 0 && gap <= NEAR) {
                stream.readFully(new byte[(int) gap]);
            } else if (gap != 0) {
                stream.seek(position);
            }
            stream.readFully(into, offset, length);
            useful = position + length < size;
        } finally {
            if (useful) {
                synchronized (this) {
                    idle.addLast(stream);
                }
            } else {
                stream.close();
            }
        }
    }

    @Override
    public synchronized void close() throws IOException {
        while (!idle.isEmpty()) {
            idle.pop().close();
        }
    }
}
