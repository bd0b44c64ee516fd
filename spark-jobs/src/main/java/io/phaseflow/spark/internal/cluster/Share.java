package io.phaseflow.spark.internal.cluster;

import io.phaseflow.internal.pass.Sums;
import java.io.Serializable;
import org.apache.spark.api.java.JavaRDD;

/**
 * One pass as the sums of each partition.
 *
 * @param numbers how many a partition returns
 * @param apart whether those of the partitions are wanted one by one, and so may not be added
 */
record Share(JavaRDD<Sums> sums, long numbers, boolean apart) {
    /** The sums of so many partitions, at a place among those of their level of the tree. A plain class, for Kryo. */
    static final class Part implements Serializable {
        private static final long serialVersionUID = 1;
        final int share;
        final int place;
        final int partitions;

        final Sums sums;

        Part(int share, int place, int partitions, Sums sums) {
            this.share = share;
            this.place = place;
            this.partitions = partitions;

            this.sums = sums;
        }
    }
}
