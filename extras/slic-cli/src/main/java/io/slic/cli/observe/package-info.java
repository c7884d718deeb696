/** What an operator sees of a running tunnel: the audit log and the metrics. */
@NullMarked
package io.slic.cli.observe;

import org.jspecify.annotations.NullMarked;
