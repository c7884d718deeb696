/** Blocking remote calls. Start with {@link io.slic.rpc.RpcServer} and {@link io.slic.rpc.RpcClient}. */
@NullMarked
package io.slic.rpc;

import org.jspecify.annotations.NullMarked;
