package io.slic.internal.protocol;

import static io.slic.internal.protocol.Simulation.require;

import java.util.ArrayList;
import java.util.List;

/**
 * Judges one application's run by the delivery rule. It never sees an engine: only what each application did, what the
 * other could read, and which calls threw.
 */
final class DeliveryOracle {
    /** What an application did with one stream, and what its calls told it. */
    static final class Story {
        final boolean opener;
        final boolean oneWay;
        boolean wrote;
        boolean finished;

        /** The output had visibly failed when it was finished. */
        boolean finishedTooLate;

        boolean gaveUp;

        /** It closed an input that had not failed. */
        boolean declined;

        boolean sawEnd;

        /** A whole reply with some bytes in it arrived. */
        boolean wasAnswered;

        /** A call on the stream threw a loss. */
        boolean told;

        boolean toldOfAbort;

        private Story other;
        private boolean toldBeforeClose;
        private boolean toldByClose;

        Story(boolean opener, boolean oneWay) {
            this.opener = opener;
            this.oneWay = oneWay;
        }

        void meet(Story openers) {
            other = openers;
            openers.other = this;
        }

        private String kind() {
            return !opener ? "reply" : oneWay ? "one-way stream" : "request";
        }
    }

    boolean closed;

    /** It closed a connection that had not ended. */
    boolean closedFirst;

    boolean aborted;
    boolean refused;

    private final List<Story> stories = new ArrayList<>();
    private boolean closeThrew;

    void add(Story story) {
        stories.add(story);
    }

    void onCloseReturned(boolean threw) {
        stories.forEach(story -> story.toldBeforeClose = story.told);
        if (!threw) {
            return;
        }
        closeThrew = true;
        // An abort cannot call back a reply that has left.
        boolean isNews = stories.stream()
                .anyMatch(story ->
                        story.finished && !story.told && !story.toldByClose && !(story.gaveUp && story.opener));
        require(isNews || aborted, "a loss was reported twice, or for a stream that was given up");
        stories.forEach(story -> story.toldByClose |= story.finished);
    }

    /** For the end of a run, when both applications have closed and then read all that they can. */
    void check(DeliveryOracle peer, boolean receipts, boolean heardRefusal) {
        for (Story story : stories) {
            Story reader = story.other;
            boolean owed = story.finished && !story.gaveUp && !aborted && (story.wrote || !story.finishedTooLate);
            boolean delivered = reader != null && (reader.sawEnd || reader.declined);
            boolean reported = story.toldBeforeClose || story.toldByClose || (story.toldOfAbort && reader == null);
            // These three are the limits that the manual states.
            boolean answered = story.opener && story.wasAnswered && (!receipts || story.finishedTooLate);
            boolean readerLeft = !story.opener && !receipts && peer.closedFirst;
            boolean droppedByRefusal = peer.refused && !heardRefusal;
            require(
                    !owed || delivered || reported || answered || readerLeft || droppedByRefusal,
                    "a finished " + story.kind() + " was lost in silence");
        }
    }

    /** For a run in which every stream came to its end before an orderly close. */
    void checkNoFalseAlarm(boolean goAway) {
        // Without GoAway, a reader that aborts its own side looks just like one that refuses the request.
        boolean allRead = stories.stream()
                .filter(story -> story.finished)
                .allMatch(story -> story.other != null && story.other.sawEnd && (goAway || !story.other.gaveUp));
        require(!closeThrew || !allRead, "close threw though every stream was read to its end");
    }
}
