package io.phaseflow.spark.internal.storage;

import io.phaseflow.InputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * A folder that one job has claimed. Files are drafted in a hidden subfolder and published together. The last one
 * published marks the set as whole: it is removed before anything else is replaced, and moved in after all the rest,
 * which holds on stores whose rename is a copy too.
 */
public final class OutputFolder implements Closeable {
    private static final String DRAFTS = ".phaseflow-drafts";

    /** Names the files of a publication in progress, so that a job killed in the middle can be run again. */
    private static final String PUBLISHING = ".phaseflow-publishing";

    private final Location folder;
    private final Claim claim;
    private final boolean created;
    private final Location drafts;
    private final List<String> drafted = new ArrayList<>();

    private OutputFolder(Location folder, Claim claim, boolean created) {
        this.folder = folder;
        this.claim = claim;
        this.created = created;
        this.drafts = folder.child(DRAFTS).child(UUID.randomUUID().toString());
    }

    /**
     * Claims the folder.
     *
     * @param welcome whether an entry that is already there is no obstacle
     */
    public static OutputFolder claim(Location folder, Predicate<String> welcome, String remedy) throws IOException {
        boolean created = !folder.exists();
        if (!created && !folder.isFolder()) {
            throw new InputException(folder + " is a file; --out needs a folder");
        }
        Claim claim;
        try {
            claim = folder.claim();
        } catch (FileSystemException e) {
            throw new InputException(
                    "cannot write to " + folder + " ("
                            + (e.getReason() != null ? e.getReason() : "not permitted, or no such place")
                            + "); choose another --out",
                    e);
        }
        if (claim == null) {
            throw new InputException(folder + " is in use by another job; wait for it, or choose another --out");
        }
        OutputFolder output = new OutputFolder(folder, claim, created);
        Location torn = folder.child(PUBLISHING);
        Set<String> ours = torn.exists() ? torn.readText().lines().collect(Collectors.toSet()) : Set.of();
        Optional<String> foreign = folder.list().stream()
                .map(Location::name)
                .filter(name -> !name.startsWith(".") && !ours.contains(name) && !welcome.test(name))
                .sorted()
                .findFirst();
        if (foreign.isPresent()) {
            claim.close();
            throw new InputException(folder + " is in use: it already holds " + foreign.get() + "; " + remedy);
        }
        folder.child(DRAFTS).delete();
        return output;
    }

    public Location folder() {
        return folder;
    }

    /** Where to write a file or folder that {@link #publish} will move into place, in the order of these calls. */
    public Location draft(String name) {
        drafted.add(name);
        return drafts.child(name);
    }

    /** Writes one file of the folder now, whole or not at all. */
    public void commit(Location file, Location.Content content) throws IOException {
        file.writeFile(drafts.child("commit-" + file.name()), place -> {
            content.writeTo(place);
            claim.confirm();
        });
    }

    /** Moves the drafts into place, and removes the outdated entries that none of them replaces. */
    public void publish(Predicate<String> outdated) throws IOException {
        List<String> old =
                folder.list().stream().map(Location::name).filter(outdated).toList();
        commit(
                folder.child(PUBLISHING),
                place -> place.writeText(String.join("\n", drafted) + "\n" + String.join("\n", old)));
        folder.child(drafted.get(drafted.size() - 1)).delete();
        for (String name : old) {
            folder.child(name).delete();
        }
        for (String name : drafted) {
            folder.child(name).delete();
            drafts.child(name).moveTo(folder.child(name));
        }
        folder.child(PUBLISHING).delete();
        drafted.clear();
    }

    /** Drops unpublished drafts, and the folder itself if this job made it and left nothing there. */
    @Override
    public void close() throws IOException {
        try (claim) {
            drafts.delete();
            if (folder.child(DRAFTS).list().isEmpty()) {
                folder.child(DRAFTS).delete();
            }
        }
        if (created && folder.list().isEmpty()) {
            folder.delete();
        }
    }
}
