package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The header of a group or a dataset: its messages, and the links and attributes in them. */
final class Node {
    static final int SPACE = 1, TYPE = 3, OLD_FILL = 4, FILL = 5, LINK = 6, EXTERNAL = 7, LAYOUT = 8, FILTERS = 11;
    static final int LINK_INFO = 2, GROUP_INFO = 10;
    static final int ATTRIBUTE = 12;
    private static final int CONTINUATION = 16, SYMBOLS = 17, ATTRIBUTE_INFO = 21;

    final Container file;
    final long address;
    private final List<Message> messages = new ArrayList<>();

    private record Message(int type, boolean shared, long address) {}

    /** To an address, or else to a path, which lies in another file if one is named. */
    record Link(long address, String file, String path) {}

    /** A small value that is attached to a node. */
    record Attribute(Datatype type, Fields data) {
        String text() throws IOException {
            return type.kind() == Datatype.TEXT ? data.text(type.size()) : "";
        }
    }

    Node(Container file, long address) throws IOException {
        this.file = file;
        this.address = address;
        Fields in = file.at(address);
        boolean old = file.at(address).u8() == 1;
        int flags = old ? 0 : file.at(address, "OHDR").skip(1).u8();
        in.skip(old ? 8 : 6 + ((flags & 0x20) != 0 ? 16 : 0) + ((flags & 0x10) != 0 ? 4 : 0));
        long size = in.number(old ? 4 : 1 << (flags & 3));
        read(address, in.skip(old ? 4 : 0), size, old, flags);
        Set<Long> seen = new HashSet<>();
        for (int k = 0; k < messages.size(); k++) {
            if (messages.get(k).type == CONTINUATION) {
                Fields next = file.at(messages.get(k).address);
                long block = file.address(next);
                Fields.require(seen.add(block), "the header at byte " + address + " loops");
                read(
                        block,
                        old ? file.at(block) : file.at(block, "OCHK"),
                        file.length(next) - (old ? 0 : 8),
                        old,
                        flags);
            }
        }
    }

    private void read(long block, Fields in, long size, boolean old, int flags) throws IOException {
        Fields.require(size >= 0 && size <= in.remaining(), "the header at byte " + block + " is too long");
        long end = in.position() + size;
        int rest = old ? 3 : (flags & 4) != 0 ? 2 : 0;
        while (in.position() + (old ? 5 : 4) + rest <= end) {
            int type = (int) in.number(old ? 2 : 1);
            int length = in.u16();
            messages.add(new Message(type, (in.u8() & 2) != 0, in.skip(rest).position() - file.base));
            Fields.require(
                    in.skip(length).position() <= end, "a message of the header at byte " + block + " is too long");
        }
        if (!old) {
            file.verify(block, in.skip(end - in.position()));
        }
    }

    boolean has(int type) {
        return messages.stream().anyMatch(message -> message.type == type);
    }

    Fields message(int type) throws IOException {
        Message found = messages.stream()
                .filter(message -> message.type == type)
                .findFirst()
                .orElse(null);
        Fields.require(found != null, "the header at byte " + address + " lacks message " + type);
        Fields in = file.at(Objects.requireNonNull(found).address);
        return found.shared ? shared(in, type) : in;
    }

    private Fields shared(Fields in, int type) throws IOException {
        int version = in.u8();
        Container.known(in.u8() != 1 || version < 3, "a table of shared messages");
        return new Node(file, file.address(in.skip(version == 1 ? 6 + file.lengthSize : 0))).message(type);
    }

    /** Those in the header, and those in the heap that another message points to. */
    private List<Fields> all(int type, int info, int counterSize, int beforeIdentifier) throws IOException {
        List<Fields> found = new ArrayList<>();
        messages.stream()
                .filter(message -> message.type == type && !message.shared)
                .forEach(message -> found.add(file.at(message.address)));
        if (!has(info)) {
            return found;
        }
        Fields in = message(info).skip(1);
        long heapAddress = file.address(in.skip((in.u8() & 1) * (long) counterSize));
        if (heapAddress != Container.NONE) {
            FractalHeap heap = new FractalHeap(file, heapAddress);
            for (byte[] record : Trees.records(file, file.address(in))) {
                Fields object =
                        heap.object(Fields.of(record, ByteOrder.LITTLE_ENDIAN).skip(beforeIdentifier));
                Container.known(object != null || type == ATTRIBUTE, "a link of over 4,096 characters");
                if (object != null) {
                    found.add(object);
                }
            }
        }
        return found;
    }

    @Nullable
    Attribute attribute(String name) throws IOException {
        for (Fields in : all(ATTRIBUTE, ATTRIBUTE_INFO, 2, 0)) {
            int version = in.u8();
            boolean plain = in.u8() == 0 || version == 1;
            int[] sizes = {in.u16(), in.u16(), in.u16()};
            Arrays.setAll(sizes, k -> version == 1 ? (sizes[k] + 7) / 8 * 8 : sizes[k]);
            if (in.skip(version == 3 ? 1 : 0).text(sizes[0]).equals(name) && plain) {
                return new Attribute(Datatype.read(file.at(in.position() - file.base)), in.skip(sizes[1] + sizes[2]));
            }
        }
        return null;
    }

    /** An attribute that is a string of fixed or of variable length; else empty. */
    String text(String name) throws IOException {
        Attribute found = attribute(name);
        if (found == null || found.type.kind() != Datatype.VARIABLE) {
            return found == null ? "" : found.text();
        }
        long length = found.data.number(4);
        return length == 0
                ? ""
                : file.heapObject(file.address(found.data), found.data.number(4))
                        .text(length);
    }

    /** By name; none unless this is a group. */
    Map<String, Link> links() throws IOException {
        Map<String, Link> links = new TreeMap<>();
        for (Fields in : all(LINK, LINK_INFO, 8, 4)) {
            int flags = in.skip(1).u8();
            int kind = (flags & 8) != 0 ? in.u8() : 0;
            String name = in.text(in.skip((flags & 4) * 2 + ((flags >> 4) & 1)).number(1 << (flags & 3)));
            links.put(
                    name,
                    switch (kind) {
                        case 0 -> new Link(file.address(in), "", "");
                        case 1 -> new Link(Container.NONE, "", in.text(in.u16()));
                        case 64 -> new Link(Container.NONE, in.skip(3).text(), in.text());
                        default -> new Link(Container.NONE, "", "a link of a program's own");
                    });
        }
        if (has(SYMBOLS)) {
            symbols(links);
        }
        return links;
    }

    private void symbols(Map<String, Link> links) throws IOException {
        Fields table = message(SYMBOLS);
        List<byte[]> leaves = Trees.leaves(file, file.address(table), file.lengthSize);
        long names = file.address(file.at(file.address(table), "HEAP").skip(4 + 2L * file.lengthSize));
        for (byte[] leaf : leaves) {
            Fields in = file.at(
                    file.address(Fields.of(leaf, ByteOrder.LITTLE_ENDIAN).skip(file.lengthSize)), "SNOD");
            for (int left = in.skip(2).u16(); left > 0; left--) {
                String name = file.at(names + file.length(in)).text();
                long target = file.address(in);
                boolean soft = in.number(4) == 2;
                long path = in.skip(4).number(4);
                links.put(
                        name,
                        new Link(
                                soft ? Container.NONE : target,
                                "",
                                soft ? file.at(names + path).text() : ""));
                in.skip(12);
            }
        }
    }
}
