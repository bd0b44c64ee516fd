package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Follows paths and links, into other files too. Those are opened once, through the storage of the first. */
final class Linked {
    /** How many links, or virtual datasets, may lead one to another. */
    static final int DEEPEST = 16;

    final ArrayFile owner;
    private final Map<Location, Container> files = new HashMap<>();
    private final Map<List<Object>, Map<String, Node.Link>> groups = new HashMap<>();
    private int steps;

    Linked(ArrayFile owner, Container first) {
        this.owner = owner;
        files.put(first.location, first);
    }

    synchronized Node follow(Node group, Node.Link link) throws IOException {
        steps = 0;
        return step(group, link);
    }

    private Node step(Node group, Node.Link link) throws IOException {
        if (link.address() != Container.NONE) {
            return new Node(group.file, link.address());
        }
        if (++steps > DEEPEST) {
            throw new InputException("it leads through more than " + DEEPEST + " links, or in a circle");
        }
        Container file =
                link.file().isEmpty() || link.file().equals(".") ? group.file : open(group.file.location, link.file());
        Node node = link.path().startsWith("/") || !link.file().isEmpty() ? new Node(file, file.root) : group;
        for (String name : link.path().split("/", -1)) {
            if (!name.isEmpty() && !name.equals(".")) {
                Node.Link next = links(node).get(name);
                if (next == null) {
                    throw new InputException(
                            "it leads to " + link.path() + ", which " + file.location.name() + " does not have");
                }
                node = step(node, next);
            }
        }
        return node;
    }

    synchronized Map<String, Node.Link> links(Node group) throws IOException {
        List<Object> key = List.of(group.file, group.address);
        Map<String, Node.Link> links = groups.get(key);
        if (links == null) {
            links = group.links();
            groups.put(key, links);
        }
        return links;
    }

    /** A name is a path and never an address of another store. Files that were moved together are found side by side. */
    private Container open(Location from, String name) throws IOException {
        for (String path : List.of(name, name.replaceFirst(".*[/\\\\]", ""))) {
            if (path.isEmpty() || Location.URI_FORM.matcher(path).find() || path.startsWith("//")) {
                continue;
            }
            Location place = from.sibling(path);
            if (!files.containsKey(place) && place.exists() && !place.isFolder()) {
                files.put(place, new Container(place, owner.keep(place.open())));
            }
            Container file = files.get(place);
            if (file != null) {
                return file;
            }
        }
        throw new InputException("it leads to the file " + name + ", which is missing; put that beside " + from.name());
    }
}
