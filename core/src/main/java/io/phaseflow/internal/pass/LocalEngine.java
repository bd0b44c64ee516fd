package io.phaseflow.internal.pass;

import io.phaseflow.internal.linear.Parallel;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs passes in this JVM, on the threads of the enclosing {@link Parallel#within}. */
public final class LocalEngine implements Engine {
    /** Below this much work, waking a thread costs more than it saves. */
    private static final long WORK_PER_THREAD = 1 << 18;

    private static final int SMALL_SUMS = 1 << 14;

    private final List<Block> blocks;
    private final Layout layout;
    private final int usefulThreads;

    private final Costs costs;
    private final @Nullable SharedFacts facts;

    private List<Block> copy = List.of();
    private int copyBits;
    private List<Anchor> anchors = List.of();
    private @Nullable RowPass anchor;

    public LocalEngine(List<Block> blocks) {
        this(blocks, Double.POSITIVE_INFINITY);
    }

    /** With so much memory to spare for a narrow copy. */
    public LocalEngine(List<Block> blocks, double spareBytes) {
        this(blocks, spareBytes, null);
    }

    /** With facts about the map that other engines share. */
    public LocalEngine(List<Block> blocks, double spareBytes, @Nullable SharedFacts facts) {
        this.facts = facts;
        this.blocks = blocks;
        costs = new Costs(0, spareBytes);
        layout = blocks.get(0)
                .operator
                .layout()
                .withRows(blocks.stream()
                        .mapToLong(block -> block.readings.size())
                        .sum());
        long work = blocks.stream().mapToLong(block -> block.operator.work()).sum();
        usefulThreads = (int) Math.max(1, Math.min(blocks.size(), work / WORK_PER_THREAD));
    }

    @Override
    public Layout layout() {
        return layout;
    }

    /** How many threads share a pass. */
    public int partitions() {
        return Math.min(usefulThreads, Parallel.threads());
    }

    @Override
    public Costs costs() {
        return costs;
    }

    @Override
    public @Nullable SharedFacts sharedFacts() {
        return facts;
    }

    @Override
    public Engine alone() {
        return facts == null ? this : new LocalEngine(blocks);
    }

    @Override
    public Engine changed(Change change) {
        List<Block> others = changed(blocks, change);
        return new LocalEngine(others, costs.spareBytes() / 2, sameMap(blocks, others) ? facts : null);
    }

    public static List<Block> changed(List<Block> blocks, Change change) {
        Block[] others = new Block[blocks.size()];
        Parallel.forEach(others.length, k -> others[k] = change.apply(blocks.get(k)));
        return List.of(others);
    }

    @SuppressWarnings("ReferenceEquality")
    public static boolean sameMap(List<Block> blocks, List<Block> others) {
        return blocks.get(0).operator == others.get(0).operator;
    }

    @Override
    public Sums run(Pass pass) {
        List<Block> source = source(pass);
        QuantisedPass anchoring = pass instanceof QuantisedPass quantised && quantised.anchors() ? quantised : null;
        List<List<Anchor>> made = new ArrayList<>();
        int parts = parts(pass);
        if (anchoring != null) {
            anchors = List.of();
            anchor = null;
            while (made.size() < parts) {
                made.add(new ArrayList<>());
            }
        }
        Sums[] sums = new Sums[parts];
        Parallel.forEach(parts, k -> {
            Iterator<Block> mine = source.subList(k * source.size() / parts, (k + 1) * source.size() / parts)
                    .iterator();
            sums[k] = anchoring == null ? pass.over(mine) : anchoring.over(mine, made.get(k));
        });
        if (anchoring != null) {
            anchors = new ArrayList<>();
            made.forEach(anchors::addAll);
            anchor = anchoring.pass();
        }
        for (int k = 1; k < parts; k++) {
            sums[0].add(sums[k]);
        }
        return sums[0];
    }

    @Override
    public SharedPass.@Nullable Request shared(Pass pass) {
        FloatSteps steps = pass instanceof FloatSteps given ? given : null;
        Pass inner =
                steps != null ? steps.first() : pass instanceof QuantisedPass trip && trip.plain() ? trip.pass() : pass;
        if (!(inner instanceof RowPass rows)
                || rows.point().length == 0
                || rows.selective()
                || !(blocks.get(0).operator instanceof RowOperator.Selective)
                || (usefulThreads > 1 && partitions() > 1)) {
            return null;
        }
        List<Block> source = source(pass);
        if (steps != null && !steps.possible(source.get(0))) {
            return null;
        }
        Sums sums = new Sums(new double[pass.vectorSize()], new double[pass.statisticsSize()]);
        return new SharedPass.Request(rows, source, sums, List.of(), steps);
    }

    /** Each part has its own sums. Where those are small, more parts let one thread make up for another's delay. */
    private int parts(Pass pass) {
        long numbers = (long) pass.vectorSize() + pass.statisticsSize();
        if (pass.bulky()) {
            return (int) Math.min(partitions(), Math.max(2, costs.spareBytes() / 16 / (double) numbers));
        }
        return partitions() > 1 && numbers <= SMALL_SUMS ? Math.min(usefulThreads, 6 * partitions()) : partitions();
    }

    private List<Block> source(Pass pass) {
        if (pass.bits() == 0) {
            return blocks;
        }
        if (pass.bits() != copyBits) {
            copy = List.of();
            Block[] narrow = new Block[blocks.size()];
            Parallel.forEach(narrow.length, k -> narrow[k] = blocks.get(k).narrowed(pass.bits()));
            copy = List.of(narrow);
            copyBits = pass.bits();
        }
        if (!(pass instanceof QuantisedPass quantised) || quantised.anchor() == null) {
            return copy;
        }
        if (!quantised.anchor().is(anchor)) {
            run(quantised.anchoring());
        }
        List<Block> anchored = new ArrayList<>();
        for (int k = 0; k < copy.size(); k++) {
            anchored.add(copy.get(k).anchored(anchors.get(k)));
        }
        return anchored;
    }
}
