/**
 * Benchmarks of Slic beside its peers. {@link io.slic.bench.Bench} holds a contest for each workload, in which
 * each contender has a trial: a JVM of its own, and for most workloads a second one for its server.
 */
@NullMarked
package io.slic.bench;

import org.jspecify.annotations.NullMarked;
