package io.phaseflow.spark.internal.cluster;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;

/** Where the driver runs when spark-submit has sent it into the cluster. It names no class of Spark or Hadoop. */
public final class Deployment {
    private Deployment() {}

    private static boolean inCluster(String master) {
        return "cluster".equals(System.getProperty("spark.submit.deployMode"))
                && System.getProperty("spark.master", "").startsWith(master);
    }

    public static boolean inYarn() {
        return inCluster("yarn");
    }

    /** The name under which YARN may try this job several times; empty anywhere else. */
    public static String application() {
        return inYarn() ? System.getProperty("spark.yarn.app.id", "") : "";
    }

    /** Refuses a plain path that goes with the driver's container. Any other may be a shared mount. */
    public static void checkLasting(String out, Consumer<String> warnings) throws IOException {
        if (!(inYarn() || inCluster("k8s") || inCluster("spark:"))
                || Location.URI_FORM.matcher(out).find()) {
            return;
        }
        Path existing = Path.of(out).toAbsolutePath().normalize();
        while (!Files.exists(existing)) {
            existing = Objects.requireNonNull(existing.getParent());
        }
        if (!Path.of(out).isAbsolute()
                || ((inYarn() || inCluster("spark:"))
                        ? existing.toRealPath().startsWith(Path.of("").toRealPath())
                        : Files.getFileStore(existing).equals(Files.getFileStore(Path.of("/"))))) {
            throw new InputException(
                    "in cluster mode, " + out
                            + " would lie in the driver's container, which is deleted at the end; give --out a URI such as hdfs:///results, or the full path of a shared mount");
        }
        warnings.accept(
                out + " is a path of whichever machine runs the driver; unless it is a shared mount, give a URI");
    }

    /** Whether the JVM is ending on a signal, so that what breaks meanwhile is no failure. */
    public static boolean stopping() {
        try {
            Runtime.getRuntime().removeShutdownHook(new Thread(() -> {}));
            return false;
        } catch (IllegalStateException e) {
            return true;
        }
    }
}
