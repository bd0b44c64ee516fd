package io.phaseflow.spark.internal.cluster;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.Slice;
import io.phaseflow.internal.pass.Sums;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.FlatMapFunction2;

/** A pass in which each partition receives and returns only the unknowns that it touches. */
final class SlicedPass implements FlatMapFunction2<Iterator<Block>, Iterator<SlicedPass.Piece>, Sums> {
    private static final long serialVersionUID = 1;

    /** The pass without its point. */
    private final RowPass pass;

    private final int length;

    /** A partition's share of the point. */
    static final class Piece implements Serializable {
        private static final long serialVersionUID = 1;
        final Slice slice;
        final double[] values;

        Piece(Slice slice, double[] point) {
            this.slice = slice;
            values = slice.gather(point);
        }
    }

    private SlicedPass(RowPass whole) {
        pass = whole.at(new double[0]);
        length = whole.point().length;
    }

    /** The slice of a partition as its one element; no element if a block may touch anything. */
    static List<Slice> slice(Iterator<Block> partition) {
        BitSet marks = new BitSet();
        boolean sliced = true;
        while (partition.hasNext()) {
            sliced &= partition.next().operator.mark(marks);
        }
        return sliced ? List.of(new Slice(marks)) : List.of();
    }

    static Sums run(JavaRDD<Block> blocks, List<Slice> slices, RowPass pass, Function<Share, List<Sums>> runner) {
        List<Piece> pieces = new ArrayList<>();
        slices.forEach(slice -> pieces.add(new Piece(slice, pass.point())));
        List<Sums> parts = runner.apply(new Share(
                blocks.zipPartitions(
                        JavaSparkContext.fromSparkContext(blocks.context()).parallelize(pieces, pieces.size()),
                        new SlicedPass(pass)),
                pieces.stream().mapToLong(piece -> piece.values.length).max().orElse(0),
                true));
        Sums total = pass.over(Collections.emptyIterator());
        for (int k = 0; k < parts.size(); k++) {
            if (pass.gradient()) {
                slices.get(k).scatter(parts.get(k).vector, total.vector);
            }
            Vectors.add(total.statistics, 1, parts.get(k).statistics);
        }
        return total;
    }

    @Override
    public Iterator<Sums> call(Iterator<Block> partition, Iterator<Piece> pieces) {
        Piece piece = pieces.next();
        Sums sums =
                pass.at(piece.slice.scatter(piece.values, new double[length])).over(partition);
        return List.of(pass.gradient() ? new Sums(piece.slice.gather(sums.vector), sums.statistics) : sums)
                .iterator();
    }
}
