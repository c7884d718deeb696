/** Certificates, keys and the flags that name them. */
@NullMarked
package io.slic.cli.keys;

import org.jspecify.annotations.NullMarked;
