package xeric;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.junit.runner.Description;
import org.junit.runner.Request;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import org.junit.runner.notification.RunNotifier;
import org.junit.runner.notification.StoppedByUserException;

/** JUnit 4, and the JUnit 3 tests that it runs. */
final class Junit4 implements Engine {
    /** Without the parameters, which a mutant may change. */
    private static String name(Description test) {
        return test.getMethodName() == null ? "" : test.getMethodName().split("[\\[(\\s]", -1)[0];
    }

    @Override
    public String run(Class<?> tests, Predicate<String> isWanted, Consumer<String> begin) {
        String[] failed = {null};
        RunNotifier notifier = new RunNotifier();
        notifier.addListener(new RunListener() {
            @Override
            public void testStarted(Description test) {
                begin.accept(name(test));
            }

            @Override
            public void testFinished(Description test) {
                begin.accept(null);
            }

            @Override
            public void testFailure(Failure failure) {
                failed[0] = failed[0] == null ? name(failure.getDescription()) : failed[0];
                notifier.pleaseStop();
            }
        });
        Filter filter = new Filter() {
            @Override
            public boolean shouldRun(Description test) {
                return test.isTest() ? name(test).isEmpty() || isWanted.test(name(test)) : test.getChildren().stream().anyMatch(this::shouldRun);
            }

            @Override
            public String describe() {
                return "the tests that reach the mutant";
            }
        };
        try {
            Request.aClass(tests).filterWith(filter).getRunner().run(notifier);
        } catch (StoppedByUserException stopped) {
            return failed[0];
        }
        return failed[0];
    }
}
