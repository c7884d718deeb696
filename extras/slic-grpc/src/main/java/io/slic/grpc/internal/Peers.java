package io.slic.grpc.internal;

import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.SecurityLevel;
import io.slic.SlicConnection;

/** Describes a connection in gRPC's terms. */
final class Peers {
    private Peers() {}

    static Attributes attributes(SlicConnection connection) {
        Attributes.Builder attributes = Attributes.newBuilder();
        connection.localAddress().ifPresent(address -> attributes.set(Grpc.TRANSPORT_ATTR_LOCAL_ADDR, address));
        connection.remoteAddress().ifPresent(address -> attributes.set(Grpc.TRANSPORT_ATTR_REMOTE_ADDR, address));
        connection.sslSession().ifPresent(session -> attributes.set(Grpc.TRANSPORT_ATTR_SSL_SESSION, session));
        return attributes.build();
    }

    static SecurityLevel securityLevel(Attributes attributes) {
        return attributes.get(Grpc.TRANSPORT_ATTR_SSL_SESSION) == null
                ? SecurityLevel.NONE
                : SecurityLevel.PRIVACY_AND_INTEGRITY;
    }
}
