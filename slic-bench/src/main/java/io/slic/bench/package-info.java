/**
 * Benchmarks of Slic beside its peers. {@link io.slic.bench.Bench} starts one JVM for each trial: one workload on one
 * contender.
 */
@NullMarked
package io.slic.bench;

import org.jspecify.annotations.NullMarked;
