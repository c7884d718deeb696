package io.slic.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Keeps what an observer is told. */
class Received<T> implements StreamObserver<T> {
    final BlockingQueue<T> messages = new LinkedBlockingQueue<>();
    final CompletableFuture<Status> end = new CompletableFuture<>();

    static <T> StreamObserver<T> observer(Consumer<T> onNext, Runnable onCompleted) {
        return new Received<>() {
            @Override
            public void onNext(T message) {
                onNext.accept(message);
            }

            @Override
            public void onCompleted() {
                onCompleted.run();
            }
        };
    }

    static <T> T get(CompletableFuture<T> future) {
        assertThat(future).succeedsWithin(20, TimeUnit.SECONDS);
        return future.join();
    }

    T next() throws InterruptedException {
        T message = messages.poll(20, TimeUnit.SECONDS);
        assertThat(message).as("the next message of a call that is at %s", end).isNotNull();
        return message;
    }

    Status.Code code() {
        return get(end).getCode();
    }

    @Override
    public void onNext(T message) {
        messages.add(message);
    }

    @Override
    public void onError(Throwable failure) {
        end.complete(Status.fromThrowable(failure));
    }

    @Override
    public void onCompleted() {
        end.complete(Status.OK);
    }
}
