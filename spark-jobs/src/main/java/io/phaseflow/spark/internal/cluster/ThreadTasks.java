package io.phaseflow.spark.internal.cluster;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Runs the same tasks as {@link Tasks} on threads of this JVM, which saves the seconds that Spark takes to start. */
public final class ThreadTasks {
    private final Queue<Tasks.Task> waiting;
    private final Queue<List<String>> results = new ConcurrentLinkedQueue<>();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final CountDownLatch working;

    private ThreadTasks(List<Tasks.Task> tasks, int threads) {
        waiting = new ConcurrentLinkedQueue<>(tasks);
        working = new CountDownLatch(threads);
    }

    /** Begins the tasks in their order. If one fails, no other is begun, and the lines of those that end are kept. */
    public static void run(int cores, List<Tasks.Task> tasks, Tasks.Receiver receiver) throws IOException {
        int threads = Math.min(cores, tasks.size());
        ThreadTasks job = new ThreadTasks(tasks, threads);
        for (int k = 0; k < threads; k++) {
            Thread thread = new Thread(job::work, "phaseflow-task-" + k);
            thread.setDaemon(true);
            thread.start();
        }
        try {
            job.deliver(receiver);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted; the same command resumes the work");
        } finally {
            job.waiting.clear();
        }
        Throwable failure = job.failures.peek();
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure instanceof RuntimeException exception) {
            throw exception;
        }
    }

    private void work() {
        try {
            for (Tasks.Task task = waiting.poll(); task != null; task = waiting.poll()) {
                results.add(task.run());
            }
        } catch (RuntimeException | Error e) {
            waiting.clear();
            failures.add(e);
        } finally {
            working.countDown();
        }
    }

    private void deliver(Tasks.Receiver receiver) throws IOException, InterruptedException {
        for (boolean over = false; !over; ) {
            over = working.await(1, TimeUnit.SECONDS);
            List<String> lines = new ArrayList<>();
            for (List<String> result = results.poll(); result != null; result = results.poll()) {
                lines.addAll(result);
            }
            receiver.take(lines);
        }
    }
}
