package xeric;

import java.util.Collection;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** One run of some tests of one class: which are wanted, and what came of them. */
final class Run {
    private final Collection<?> ofBaseline;
    private final Predicate<String> isChosen;
    private final Consumer<String> onChange;
    /** The method that failed first, which is empty if the class as a whole did; or null. */
    String failed;
    String message = "";
    int passed;

    /**
     * @param ofBaseline the names under which the project's own command ran tests of this class. No other test may run
     * @param onChange hears of each method as it starts, and gets null as it ends
     */
    Run(Collection<?> ofBaseline, Predicate<String> isChosen, Consumer<String> onChange) {
        this.ofBaseline = ofBaseline;
        this.isChosen = isChosen;
        this.onChange = onChange;
    }

    /** Gradle reports a test by its display name, and the cases of a parameterised one by theirs alone. */
    boolean wants(String method, String displayName, boolean hasCases) {
        boolean mayBeCase = hasCases && ofBaseline.stream().anyMatch(name -> !name.toString().matches("[\\p{L}\\p{N}_$]*"));
        return (ofBaseline.contains(method) || ofBaseline.contains(displayName) || mayBeCase) && isChosen.test(method);
    }

    boolean isOfBaseline(String method) {
        return ofBaseline.contains(method);
    }

    void begin(String method) {
        onChange.accept(method);
    }

    void end() {
        onChange.accept(null);
    }

    void fail(String method, Throwable error) {
        if (failed == null) {
            failed = method;
            message = String.valueOf(error);
        }
    }
}
