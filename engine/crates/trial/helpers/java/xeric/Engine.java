package xeric;

import java.util.function.Consumer;
import java.util.function.Predicate;

/** One version of JUnit. A test is known by the name of its method. */
interface Engine {
    /**
     * Runs the wanted tests of a class. {@code begin} hears of each as it starts, and gets null as it ends.
     *
     * @return the first that fails, which is empty if the class as a whole does; or null
     */
    String run(Class<?> tests, Predicate<String> isWanted, Consumer<String> begin);
}
