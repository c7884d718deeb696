package io.slic.bench;

/** One number from one trial. Its name is the workload's, with this suffix. */
record Figure(String suffix, double value, String unit) {}
