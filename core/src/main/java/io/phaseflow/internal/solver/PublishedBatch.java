package io.phaseflow.internal.solver;

import io.phaseflow.IterationListener;
import io.phaseflow.internal.measurement.Trip;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.SharedPass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Solves of published methods that share a matrix, stepped together. They may differ in their measurements, their method
 * and its parameters. Each gets the solution that {@link Solver#solve} gives it alone, bit for bit.
 */
public final class PublishedBatch {
    /** With so many signals a product with the matrix is bound by arithmetic, and their vectors still stay in cache. */
    public static final int SLOTS = 64;

    /** One of the solves, and where its solution goes. */
    public record Member(Engine engine, Settings settings, IterationListener listener, Consumer<Solution> finish) {}

    private record Lane(int slot, Member member, Run run, PublishedFlow flow) implements BatchDriver.Lane {
        @Override
        public boolean take(Sums sums) {
            Outcome outcome = flow.take(sums);
            if (outcome != null) {
                member.finish.accept(Solver.concluded(run, outcome));
            }
            return outcome != null;
        }
    }

    private PublishedBatch() {}

    /** Asks for each member when its turn has come, so that only a few are in memory. */
    public static void solve(int count, IntFunction<Member> members) {
        BatchDriver.run(SLOTS, count, (slot, index) -> open(slot, members.apply(index)), PublishedBatch::pass);
    }

    private static @Nullable Lane open(int slot, Member member) {
        Run run = Solver.begin(member.engine, member.settings, member.listener);
        Solution dark = Solver.dark(run.system);
        if (dark != null) {
            member.finish.accept(dark);
            return null;
        }
        return new Lane(slot, member, run, new PublishedFlow(run));
    }

    private static List<Sums> pass(List<Lane> lanes) {
        List<Engine> engines = new ArrayList<>(lanes.size());
        List<Pass> passes = new ArrayList<>(lanes.size());
        for (Lane lane : lanes) {
            Trip trip = lane.flow.wanted();
            engines.add(trip.engine());
            passes.add(trip.pass());
        }
        return SharedPass.runAll(engines, passes);
    }
}
