/** gRPC on Slic. Give stubs a {@link io.slic.grpc.GrpcChannel}, and put services in a {@link io.slic.grpc.GrpcHandler}. */
@NullMarked
package io.slic.grpc;

import org.jspecify.annotations.NullMarked;
