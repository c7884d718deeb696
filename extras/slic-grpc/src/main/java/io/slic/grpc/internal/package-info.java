/** Both ends of a gRPC call, as an icerpc request and its response. */
@NullMarked
package io.slic.grpc.internal;

import org.jspecify.annotations.NullMarked;
