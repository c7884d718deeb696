/** The load that {@code slic perf} makes, and its measurements. */
@NullMarked
package io.slic.cli.perf;

import org.jspecify.annotations.NullMarked;
