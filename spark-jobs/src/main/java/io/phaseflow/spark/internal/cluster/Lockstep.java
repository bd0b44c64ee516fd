package io.phaseflow.spark.internal.cluster;

import io.phaseflow.internal.pass.Sums;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Makes one job of the passes of several solvers, each of which waits on its own thread until all have asked. */
final class Lockstep {
    private final PassJobs jobs;
    private final List<Share> waiting = new ArrayList<>();
    private final List<CompletableFuture<List<Sums>>> answers = new ArrayList<>();
    private int solvers;

    Lockstep(PassJobs jobs, int solvers) {
        this.jobs = jobs;
        this.solvers = solvers;
    }

    List<Sums> run(Share share) {
        CompletableFuture<List<Sums>> answer = new CompletableFuture<>();
        synchronized (this) {
            waiting.add(share);
            answers.add(answer);
            flush();
        }
        return answer.join();
    }

    /** One solver will ask for no more. */
    synchronized void leave() {
        solvers--;
        flush();
    }

    private void flush() {
        if (waiting.isEmpty() || waiting.size() < solvers) {
            return;
        }
        try {
            List<List<Sums>> sums = jobs.run(waiting);
            IntStream.range(0, sums.size()).forEach(k -> answers.get(k).complete(sums.get(k)));
        } catch (Exception | Error e) {
            answers.forEach(answer -> answer.completeExceptionally(e));
        } finally {
            waiting.clear();
            answers.clear();
        }
    }
}
